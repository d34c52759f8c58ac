"""The manual's examples run, and print what it says."""

import json
import re
import runpy
import shlex

import pytest
import soundfile
from PIL import Image

import filterstudio
from filterstudio import cli
from tests.support import ROOT, lowpass, write_json

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# A Python example stands alone, and is followed by what it prints.
EXAMPLE = re.compile(r"```(python|json|sh)\n(.*?)```(?:\s*```text\n(.*?)```)?", re.S)
BLOCKS = [
    pytest.param(*found.groups(), id=f"{page.name}-{n}")
    for page in PAGES
    for n, found in enumerate(EXAMPLE.finditer(page.read_text(encoding="utf-8")))
    if found[1] != "sh" or found[2].startswith("filterstudio")
]


@pytest.mark.parametrize(("language", "text", "printed"), BLOCKS)
def test_an_example(language, text, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    spec = lowpass(fs=48000, match="neither")
    notch = {"method": "notch", "fs": 48000, "frequency": 12000, "width": 4}
    for name, content in (("spec", spec), ("lowpass", spec), ("notch", notch)):
        write_json(tmp_path / f"{name}.json", content)
    if language == "json":
        assert filterstudio.design(json.loads(text)).report.meets_spec is not False
    elif language == "python":
        (tmp_path / "example.py").write_text(text, encoding="utf-8")
        runpy.run_path("example.py")
        assert capsys.readouterr().out == printed
    else:
        soundfile.write("voice.wav", filterstudio.signals.generate("chirp", seconds=0.2), 48000)
        Image.fromarray(filterstudio.images.generate("scene")[:60, :60]).save("photo.png")
        for line in text.splitlines():
            assert cli.main(shlex.split(line, comments=True)[1:]) == 0, line


def test_every_link_leads_to_a_file():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)

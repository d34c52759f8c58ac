"""Damaged files give a result or our own error."""

import contextlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from filterstudio import FilterStudioError, load, read_points, signals
from tests.support import FIXTURES, lowpass

ODD_VALUES = st.sampled_from(
    [None, True, -1, 0, 3, 0.5, 1e308, 10**30, "", "x", "\0", [], [[]], [1, 2], {}, {"a": 1}]
)


def places(value):
    keys = range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ()
    return [place for key in keys for place in [(value, key), *places(value[key])]]


@pytest.mark.parametrize(
    "text",
    [json.dumps(lowpass()), *(path.read_text() for path in sorted(FIXTURES.glob("*-v1*")))],
    ids=lambda text: str(len(text)),
)
@settings(max_examples=150)
@given(data=st.data())
def test_specs_designs_and_projects(tmp_path_factory, text, data):
    document, path = json.loads(text), tmp_path_factory.getbasetemp() / "fuzz.json"
    holder, key = (every := places(document))[data.draw(st.integers(0, len(every) - 1))]
    holder[key] = data.draw(ODD_VALUES)
    path.write_text(json.dumps(document))
    with contextlib.suppress(FilterStudioError):
        assert load(path).order >= 0


@pytest.mark.parametrize("name", ["fuzz.wav", "fuzz.csv"])
@settings(max_examples=300)
@given(
    changes=st.lists(
        st.tuples(st.integers(0, 79), st.sampled_from(b'\0\1\xff\x80 ,;"\n-e9')), min_size=1, max_size=4
    ),
    kept=st.integers(1, 300),
)
def test_wav_chunks_and_tables(tmp_path_factory, name, changes, kept):
    path = tmp_path_factory.getbasetemp() / name
    if name.endswith("wav"):
        soundfile.write(path, np.linspace(-0.5, 0.5, 40).reshape(-1, 2), 8000, format="WAVEX")
    else:
        path.write_text("time (ms),volts\n" + "".join(f"{n},{n / 7:.2f}\n" for n in range(12)))
    content = bytearray(path.read_bytes())
    for place, byte in changes:
        content[place] = byte
    path.write_bytes(content[:kept])
    with contextlib.suppress(FilterStudioError):
        assert signals.read(path).samples.ndim == 2


EVERYDAY = Path(__file__).with_name("everyday")
READERS = {"load": load, "points": read_points, "signal": lambda path: signals.read(path, gaps="split")}
CASES = json.loads((EVERYDAY / "expected.json").read_text())


@pytest.mark.parametrize("name", CASES)
@settings(max_examples=30)
@given(data=st.data())
def test_every_other_format(tmp_path_factory, name, data):
    folder, content = tmp_path_factory.getbasetemp(), bytearray((EVERYDAY / name).read_bytes())
    if companion := CASES[name]["right"].get("goes_with"):
        shutil.copyfile(EVERYDAY / companion, folder / companion)
    changes = st.tuples(st.integers(0, len(content) - 1), st.sampled_from(b'\0\1\xff ,;:="\n-.e09'))
    for place, byte in data.draw(st.lists(changes, max_size=4)):
        content[place] = byte
    (folder / name).write_bytes(content[: len(content) - data.draw(st.integers(0, len(content) // 4))])
    with contextlib.suppress(FilterStudioError):
        assert READERS[CASES[name]["reader"]](folder / name) is not None

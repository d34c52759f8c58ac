"""What Windows needs, tried here by standing in for its shell and its lack of a console."""

import pkgutil
import sys
import tomllib

import pytest

from filterstudio import cli
from filterstudio.cli import wildcards, windowed
from tests.support import ROOT, write_json


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(wildcards, "_shell_expands", lambda: False)
    write_json(tmp_path / "mean.json", {"method": "moving-average", "taps": 2})
    for name in ("b.csv", "a.csv", "take[1].csv", "take1.csv"):
        (tmp_path / name).write_text("time,x\n0,1\n1,2\n2,3\n")
    (tmp_path / "out").mkdir()
    return tmp_path


@pytest.mark.parametrize(
    ("pattern", "names"),
    [("?.csv", ["a.csv", "b.csv"]), ("take[1]*", ["take[1].csv"]), ("take[1].csv", ["take[1].csv"])],
)
def test_wildcards_are_expanded_and_brackets_are_not(folder, pattern, names):
    assert cli.main(["apply", "mean.json", str(folder / pattern), "-o", "out"]) == 0
    assert sorted(path.name for path in (folder / "out").iterdir()) == names


def test_a_pattern_that_matches_nothing_is_named(folder, capsys):
    assert cli.main(["apply", "mean.json", "*.wav", "-o", "out"]) == 2
    assert "*.wav" in capsys.readouterr().err


def test_a_name_that_the_shell_left_is_not_expanded_again(folder, monkeypatch):
    monkeypatch.setattr(wildcards, "_shell_expands", lambda: True)
    assert cli.main(["apply", "mean.json", "*.csv", "-o", "out"]) == 2


def test_the_entry_without_a_console_opens_files_and_shows_its_errors(folder, monkeypatch):
    (entry,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["gui-scripts"].values()
    opened, alerts = [], []
    monkeypatch.setattr(
        sys.modules["filterstudio.cli.main"], "open_window", lambda files: opened.extend(files) or 0
    )
    monkeypatch.setattr(windowed, "_alert", alerts.append)
    for argument, status in (("?.csv", 0), ("--wrong", 2)):
        monkeypatch.setattr(sys, "argv", ["filterstudio-window", argument])
        monkeypatch.setattr(sys, "stdout", None)
        monkeypatch.setattr(sys, "stderr", None)
        assert pkgutil.resolve_name(entry)() == status
    assert [path.name for path in opened] == ["a.csv", "b.csv"]
    assert len(alerts) == 1 and "--wrong" in alerts[0]

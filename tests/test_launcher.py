import importlib.util

import pytest

from tests.support import ROOT


@pytest.fixture
def environment(monkeypatch):
    spec = importlib.util.spec_from_file_location("environment", ROOT / "packaging" / "environment.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ran = []
    monkeypatch.setattr(module, "_succeeds", lambda command: module.ran.append(command) or True)
    monkeypatch.setattr(module.shutil, "which", lambda name: name)
    return module


def test_with_the_right_to_it_installs_what_is_missing(environment, monkeypatch):
    monkeypatch.setattr(environment, "_root_prefix", list)
    monkeypatch.setattr(environment, "_loads", lambda library: library != "libxcb-cursor.so.0")
    environment.install_system_packages(environment.missing_system_packages())
    assert "libxcb-cursor0" in environment.ran[-1] and "libegl1" not in environment.ran[-1]


def test_without_the_right_it_prints_the_line(environment, monkeypatch, capsys):
    monkeypatch.setattr(environment, "_root_prefix", lambda: None)
    environment.install_system_packages(["libegl1"])
    assert environment.ran == []
    assert "sudo apt-get install -y --no-install-recommends libegl1\n" in capsys.readouterr().err


def test_it_installs_once_and_again_only_for_a_new_extra(environment, monkeypatch, tmp_path):
    monkeypatch.setenv("FILTERSTUDIO_VENV", str(tmp_path))
    python = environment.prepare(set(), needs_qt=False)
    python.parent.mkdir()
    python.touch()
    for extras in (set(), {"test"}, set(), {"test"}):
        environment.prepare(extras, needs_qt=False)
    assert [command[-1] for command in environment.ran if "install" in command] == [".", ".[test]"]


def test_pins_without_wheels_give_way_to_the_ranges(environment, monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("FILTERSTUDIO_VENV", str(tmp_path))
    ran = []
    monkeypatch.setattr(
        environment, "_succeeds", lambda words: ran.append(words) or "--constraint" not in words
    )
    environment.prepare({"formats"}, needs_qt=False)
    pinned, ranged = (command for command in ran if "install" in command)
    assert {"numpy", "llvmlite"} <= set(pinned[pinned.index("--only-binary") + 1].split(","))
    assert "--prefer-binary" in ranged and ranged[-1] == ".[formats]"
    assert "pyproject.toml" in capsys.readouterr().err
    assert (tmp_path / "filterstudio-installed.txt").exists()


def test_if_the_ranges_fail_too_it_says_so_and_will_try_again(environment, monkeypatch, tmp_path):
    monkeypatch.setenv("FILTERSTUDIO_VENV", str(tmp_path))
    monkeypatch.setattr(environment, "_succeeds", lambda command: "install" not in command)
    with pytest.raises(environment.SetupError, match="could not install"):
        environment.prepare(set(), needs_qt=False)
    assert not (tmp_path / "filterstudio-installed.txt").exists()

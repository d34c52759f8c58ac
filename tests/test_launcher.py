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

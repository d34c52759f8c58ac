"""The bundle's notices, written for the installed packages without building a bundle."""

import re
import runpy
import shutil
from importlib import metadata
from pathlib import Path

import pytest

from tests.support import ROOT

CONTENTS = runpy.run_path(str(ROOT / "packaging" / "bundle" / "contents.py"))
MODULES = [
    "PySide6.QtCore",
    "shiboken6",
    "numpy",
    "scipy",
    "cv2",
    "imagecodecs",
    "soundfile",
    "openpyxl",
    "json",
]


@pytest.mark.slow
@pytest.mark.skipif(not Path("/usr/share/common-licenses").exists(), reason="the bundle is built on Debian")
def test_every_licence_that_is_pointed_to_is_there(tmp_path):
    shutil.copy(ROOT / "LICENSE", tmp_path)
    (tmp_path / "_internal").mkdir()
    CONTENTS["write_notices"](tmp_path, [], MODULES)
    notices = (tmp_path / "NOTICES.md").read_text()
    assert not [place for place in re.findall("`(.+?)`", notices) if not (tmp_path / place).exists()]

    def text_for(package):
        (row,) = re.findall(rf"^\| {package} \|.*", notices, re.M | re.I)
        places = [tmp_path / place for place in re.findall("`(.+?)`", row)]
        files = [file for place in places for file in (place, *place.rglob("*")) if file.is_file()]
        return "".join(file.read_text(errors="replace") for file in files)

    for package in ("PySide6.Essentials", "PySide6.Addons", "shiboken6"):
        assert "GNU LESSER GENERAL PUBLIC LICENSE" in text_for(package)
    assert "NumPy Developers" in text_for("numpy")
    assert "Alliance for Open Media" in text_for("imagecodecs")
    assert "Permission is hereby granted" in text_for("openpyxl")


def test_a_package_without_a_licence_text_stops_the_build(tmp_path):
    (tmp_path / "METADATA").write_text("Name: bare\nVersion: 1\nLicense: MIT\n")
    with pytest.raises(SystemExit, match="bare holds no licence text"):
        CONTENTS["_package_row"](metadata.Distribution.at(tmp_path), tmp_path)

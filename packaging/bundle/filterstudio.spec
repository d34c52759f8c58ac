# A standalone folder: pyinstaller packaging/bundle/filterstudio.spec
import shutil
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

here = Path(SPECPATH)
root = here.parents[1]
analysis = Analysis(
    [str(root / "filterstudio" / "__main__.py")],
    pathex=[str(root)],
    # The metadata holds each library's licence.
    datas=[(str(root / "resources"), "filterstudio/resources"), *copy_metadata("filterstudio", recursive=True)],
    hiddenimports=["scipy.signal", *collect_submodules("imagecodecs")],
    excludes=["tkinter", "pytest", "hypothesis", "mypy", "matplotlib", "PySide6.QtQml", "PySide6.QtQuick"],
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="filterstudio")
folder = COLLECT(program, analysis.binaries, analysis.datas, name="filterstudio")
extras = ("NOTICES.md", "filterstudio.desktop", "filterstudio-mime.xml", "install.sh")
for path in (root / "LICENSE", root / "resources" / "icons" / "filterstudio.svg", *(here / name for name in extras)):
    shutil.copy(path, folder.name)
for name in ("LGPL-2.1", "LGPL-3", "GPL-3"):
    shutil.copy(Path("/usr/share/common-licenses") / name, folder.name)

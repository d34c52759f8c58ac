# A standalone folder: pyinstaller packaging/bundle/filterstudio.spec
import shutil
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_submodules, copy_metadata

here = Path(SPECPATH)
root = here.parents[1]
sys.path.insert(0, str(here))
import contents

analysis = Analysis(
    [str(root / "filterstudio" / "__main__.py")],
    pathex=[str(root)],
    # The metadata holds each library's licence.
    datas=[(str(root / "resources"), "filterstudio/resources"), (str(root / "docs"), "filterstudio/docs"),
           *copy_metadata("filterstudio", recursive=True)],
    hiddenimports=["scipy.signal", "h5py", "edfio", "nptdms", "pyarrow.parquet", "wfdb", *collect_submodules("imagecodecs"),
                   *collect_submodules("filterstudio")],
    excludes=["tkinter", "readline", "pytest", "hypothesis", "mypy", "matplotlib", "PySide6.QtQml", "PySide6.QtQuick"],
)
binaries, data = contents.needed(
    analysis.binaries, analysis.datas, lambda source: (name for name, _ in get_imports(source))
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="filterstudio")
folder = COLLECT(program, binaries, data, name="filterstudio")
extras = ("filterstudio.desktop", "filterstudio-mime.xml", "install.sh")
for path in (root / "LICENSE", root / "resources" / "icons" / "filterstudio.svg", *(here / name for name in extras)):
    shutil.copy(path, folder.name)
contents.write_notices(Path(folder.name), binaries, [entry[0].partition("/")[0] for entry in (*analysis.pure, *binaries)])

"""What the bundle leaves out, and the notices for what it holds."""

import re
import shutil
import subprocess
import sysconfig
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path

Entry = tuple[str, str, str]  # as PyInstaller lists a file: its name in the bundle, its source, its kind

# Qt's virtual keyboard and readline are under the GPL alone. The rest is of no use on a desktop.
_UNWANTED = re.compile(
    r"virtualkeyboard|readline|^cv2/qt/|Qt/translations/|direct_url\.json"
    r"|Qt/plugins/(egldeviceintegrations|generic|networkinformation|tls)/"
    r"|libq(gtk3|eglfs|linuxfb|minimal|vkkhrdisplay|vnc|t-shell)|libivi-shell",
    re.IGNORECASE,
)
_LOADED_BY_NAME = re.compile(r"Qt/plugins/|^_soundfile_data/|^llvmlite/|^libpython|FFmpegStub")
_SYSTEM_LICENCES = Path("/usr/share/common-licenses")


def needed(
    binaries: list[Entry], data: list[Entry], links_to: Callable[[str], Iterable[str]]
) -> tuple[list[Entry], list[Entry]]:
    """Without what is unwanted, and without the libraries that only it linked to."""
    binaries = [entry for entry in binaries if not _UNWANTED.search(entry[0])]
    waiting = [entry for entry in binaries if entry[2] == "EXTENSION" or _LOADED_BY_NAME.search(entry[0])]
    kept = set(waiting)
    while waiting:
        names = set(links_to(waiting.pop()[1]))
        found = {entry for entry in binaries if Path(entry[0]).name in names} - kept
        kept |= found
        waiting += found
    targets = {entry[0] for entry in kept}
    return sorted(kept), [
        (name, source, kind)
        for name, source, kind in data
        if not _UNWANTED.search(name) and (kind != "SYMLINK" or source in targets)
    ]


def write_notices(folder: Path, binaries: list[Entry]) -> None:
    """List what was bundled under the notices' text, and copy the licences that are not there yet."""
    licences = folder / "licences"
    licences.mkdir()
    shutil.copy(Path(sysconfig.get_path("stdlib")) / "LICENSE.txt", licences / "python.txt")
    shutil.copytree(_SYSTEM_LICENCES, licences / "common-licenses")
    shutil.copytree(
        str(metadata.distribution("imagecodecs").locate_file("imagecodecs/licenses")),
        licences / "imagecodecs",
    )
    packages = sorted(
        map(_package_row, metadata.distributions(path=[str(folder / "_internal")])), key=str.lower
    )
    system = sorted(
        {
            _debian_package(source)
            for _, source, _ in binaries
            if source.startswith(("/lib", "/usr/lib")) and "python" not in source
        }
    )
    for name in system:
        shutil.copy(Path("/usr/share/doc") / name / "copyright", licences / f"{name}.txt")
    text = Path(__file__).with_name("NOTICES.md").read_text(encoding="utf-8")
    (folder / "NOTICES.md").write_text(
        text.format(packages="\n".join(packages), system=", ".join(system)), encoding="utf-8"
    )


def _package_row(package: metadata.Distribution) -> str:
    fields = package.metadata
    stated = fields.get_all("License-Expression") or [
        line.rpartition(" :: ")[2]
        for line in fields.get_all("Classifier") or ()
        if line.startswith("License")
    ]
    licence = "; ".join(stated or fields.get_all("License") or ["See its files"])
    return f"| {package.name} | {package.version} | {licence} |"


def _debian_package(library: str) -> str:
    """Debian records a library under /lib or under /usr/lib, whichever it was built for."""
    pattern = "*" + str(Path(library).resolve()).removeprefix("/usr")
    found = subprocess.run(["dpkg-query", "--search", pattern], capture_output=True, text=True, check=True)
    return found.stdout.partition(":")[0]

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
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|(^|/)notice", re.IGNORECASE)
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


def write_notices(folder: Path, binaries: list[Entry], modules: Iterable[str]) -> None:
    """List what was bundled under the notices' text, and copy each licence to where they say it is."""
    licences = folder / "licences"
    licences.mkdir()
    shutil.copy(Path(sysconfig.get_path("stdlib")) / "LICENSE.txt", licences / "python.txt")
    shutil.copytree(_SYSTEM_LICENCES, licences / "common-licenses")
    packages = [_package_row(package, folder) for package in _packages_of(modules)]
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


def _packages_of(modules: Iterable[str]) -> list[metadata.Distribution]:
    owners = metadata.packages_distributions()
    names = {name for module in modules for name in owners.get(module.partition(".")[0], ())}
    return [metadata.distribution(name) for name in sorted(names - {"filterstudio"}, key=str.lower)]


def _package_row(package: metadata.Distribution, folder: Path) -> str:
    fields = package.metadata
    stated = fields.get_all("License-Expression") or [
        line.rpartition(" :: ")[2]
        for line in fields.get_all("Classifier") or ()
        if line.startswith("License")
    ]
    licence = "; ".join(stated or fields.get_all("License") or ["See its files"])
    licence = licence.strip().partition("\n")[0]  # some put the whole text there
    texts = ", ".join(f"`{place}`" for place in _licence_texts(package, licence, folder))
    return f"| {package.name} | {package.version} | {licence} | {texts} |"


def _licence_texts(package: metadata.Distribution, licence: str, folder: Path) -> list[str]:
    """Where in the bundle they are. The package's own are copied there."""
    place = f"licences/{package.name}"
    files = [
        file
        for file in package.files or ()
        if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyc") and ".." not in file.parts
    ]
    for file in files:
        (folder / place / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file.locate(), folder / place / file)
    if files:
        return [place]
    if "LGPL-3.0" in licence:  # PySide6's wheels hold no text. The LGPL 3 is a supplement to the GPL 3
        return ["licences/common-licenses/LGPL-3", "licences/common-licenses/GPL-3"]
    raise SystemExit(f"{package.name} holds no licence text; find its text before you bundle it.")


def _debian_package(library: str) -> str:
    """Debian records a library under /lib or under /usr/lib, whichever it was built for."""
    pattern = "*" + str(Path(library).resolve()).removeprefix("/usr")
    found = subprocess.run(["dpkg-query", "--search", pattern], capture_output=True, text=True, check=True)
    return found.stdout.partition(":")[0]

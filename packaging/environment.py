"""Makes the checkout's virtual environment and checks for Qt's system libraries. Standard library only."""

from __future__ import annotations  # so that an old Python gets as far as saying that it is too old

import ctypes
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
OLDEST_PYTHON = (3, 11)
# Without a wheel for one of these pins, pip would compile it for many minutes, and most likely fail.
COMPILED = (
    "numpy", "scipy", "PySide6-Essentials", "PySide6-Addons", "opencv-python", "pillow", "imagecodecs",
    "llvmlite", "PyYAML", "orjson", "h5py", "pyarrow", "pandas", "matplotlib",
)  # fmt: skip

# What Qt and OpenCV load at run time, and the Debian or Ubuntu package that holds it.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xinerama.so.0": "libxcb-xinerama0",
    "libpulse.so.0": "libpulse0",
    "libva.so.2": "libva2",
    "libva-drm.so.2": "libva-drm2",
    "libva-x11.so.2": "libva-x11-2",
}


class SetupError(Exception):
    pass


def say(message: str) -> None:
    print(f"filterstudio: {message}", file=sys.stderr, flush=True)


def prepare(extras: set[str], *, needs_qt: bool) -> Path:
    """Return the environment's Python, with the project and these extras installed."""
    if sys.version_info < OLDEST_PYTHON:
        raise SetupError("Python 3.11 or newer is needed; run this with one.")
    if needs_qt and sys.platform == "linux":
        install_system_packages(missing_system_packages())
    folder = Path(os.environ.get("FILTERSTUDIO_VENV") or ROOT / ".venv").absolute()
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "filterstudio-installed.txt"
    wanted = hashlib.sha256(
        b"".join([os.fsencode(ROOT), *map(Path.read_bytes, _requirement_files())])
    ).hexdigest()
    installed = stamp.read_text(encoding="ascii").split() if stamp.exists() and python.exists() else []
    if installed[:1] == [wanted] and extras <= set(installed[1:]):
        return python

    if not python.exists() or not _succeeds([str(python), "-c", "import pip"]):
        say(f"making a Python environment in {folder}")
        if sys.platform == "linux" and not _succeeds([sys.executable, "-c", "import ensurepip"]):
            install_system_packages(["python3-venv"])
        if not _succeeds([sys.executable, "-m", "venv", str(folder)]):
            raise SetupError(
                f"cannot make {folder}; set FILTERSTUDIO_VENV to a folder that you can write to."
            )
    extras = extras | set(installed[1:])
    say("installing; this takes a minute or two, once")
    target = f".[{','.join(sorted(extras))}]" if extras else "."
    _install(python, target)
    stamp.write_text(" ".join([wanted, *sorted(extras)]), encoding="ascii")
    return python


def _install(python: Path, target: str) -> None:
    """The pinned versions, or where they have no wheels, the newest in pyproject.toml's ranges that have."""
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pinned = ["--constraint", str(CONSTRAINTS.relative_to(ROOT)), "--only-binary", ",".join(COMPILED)]
    if _succeeds([*pip, *pinned, "--editable", target]):
        return
    say("the tested versions could not be installed here; trying the others that pyproject.toml admits")
    if not _succeeds([*pip, "--prefer-binary", "--editable", target]):
        raise SetupError("pip could not install the project; see its message above, and try again.")


def _requirement_files() -> list[Path]:
    return [ROOT / "pyproject.toml", CONSTRAINTS]


def _succeeds(command: list[str]) -> bool:
    return (
        subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=False).returncode
        == 0
    )


def missing_system_packages() -> list[str]:
    missing = [package for library, package in LIBRARIES.items() if not _loads(library)]
    has_font = any(any(Path("/usr/share/fonts").rglob(pattern)) for pattern in ("*.ttf", "*.otf", "*.ttc"))
    return missing if has_font else [*missing, "fonts-dejavu-core"]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_system_packages(packages: list[str]) -> None:
    """Install them if that needs no password; otherwise print the line to run, and carry on."""
    if not packages:
        return
    if not shutil.which("apt-get"):
        say(f"these system packages seem to be missing (by their Debian names): {' '.join(packages)}")
        return
    install = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
    prefix = _root_prefix()
    if prefix is not None:
        say(f"installing system packages: {' '.join(packages)}")
        quiet = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive"]
        _succeeds([*quiet, "apt-get", "update", "-qq"])
        if _succeeds([*quiet, *install, "-qq"]):
            return
    say(f"system packages are missing. Run this:\n\n    sudo apt-get update && sudo {shlex.join(install)}\n")


def _root_prefix() -> list[str] | None:
    if sys.platform != "win32" and os.geteuid() == 0:
        return []
    if (
        shutil.which("sudo")
        and subprocess.run(["sudo", "-n", "true"], capture_output=True, check=False).returncode == 0
    ):
        return ["sudo", "-n"]
    return None


def run(extras: set[str], arguments: list[str], *, needs_qt: bool, folder: Path | None = None) -> int:
    """Prepare the environment, then run its Python with these arguments."""
    try:
        command = [str(prepare(extras, needs_qt=needs_qt)), *arguments]
    except SetupError as error:
        say(str(error))
        return 2
    if folder is not None:
        os.chdir(folder)
    if os.name != "nt":
        os.execv(command[0], command)
    return subprocess.run(command, check=False).returncode

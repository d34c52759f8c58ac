"""Opening a design in the window, from Python.

The window has a process of its own. It takes over the garbage collector and the signal handlers, which a
notebook needs, and the caller may have loaded another Qt.
"""

import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from filterstudio.cli.showing import OPENED, REFUSED
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.design.chains import as_a_whole
from filterstudio.engine.design.design import DesignOrSpec, as_design
from filterstudio.formats.project.designs import save_design


def show(design: DesignOrSpec) -> subprocess.Popen[str]:
    """Open a design in the window, and return once it is there.

    The window works on a copy, and stays open when Python ends. To bring changes back, save them there and
    `load` the file.

    Parameters
    ----------
    design
        A `Design`, or a spec to design first.

    Returns
    -------
    subprocess.Popen
        The window's process. Its `wait` returns when the user closes the window.

    Raises
    ------
    FilterStudioError
        If there is no display, or Qt cannot be loaded.

    Examples
    --------
    >>> import filterstudio
    >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
    >>> d = filterstudio.design(spec)
    >>> window = filterstudio.show(d)
    >>> window.terminate()
    """
    whole = as_a_whole(as_design(design))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "From Python.json"
        save_design(path, whole)
        window = subprocess.Popen(
            [sys.executable, "-P", "-m", "filterstudio.cli.showing", str(path)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env=_environment(),
            start_new_session=True,  # so that interrupting Python does not close it
        )
        _wait_until_open(window)
    threading.Thread(target=window.wait, daemon=True).start()  # leaves no zombie
    return window


def _wait_until_open(window: subprocess.Popen[str]) -> None:
    assert window.stdout is not None
    with window.stdout as lines:
        answer = next((line.strip() for line in lines if line.startswith((OPENED, REFUSED))), "")
    if answer != OPENED:
        status = window.wait()
        raise FilterStudioError(
            answer.removeprefix(REFUSED)
            or f"The window did not open (exit status {status}); run `filterstudio` in a terminal to see why."
        )


def _environment() -> dict[str, str]:
    # Importing cv2 points Qt at OpenCV's own plugins and fonts.
    kept = {key: text for key, text in os.environ.items() if not (key.startswith("QT_") and "cv2" in text)}
    paths = [kept.get("PYTHONPATH"), str(Path(__file__).resolve().parents[1])]  # it may not be installed
    return kept | {"PYTHONPATH": os.pathsep.join(filter(None, paths)), "PYTHONIOENCODING": "utf-8"}

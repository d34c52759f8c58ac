"""The entry for a shortcut or a file association. On Windows it starts without a console."""

import ctypes
import io
import sys

from filterstudio.cli import main as with_console
from filterstudio.cli.terminal import BAD_INPUT

_ERROR_ICON = 0x10


def main() -> int:
    if sys.stderr is not None:
        return with_console()
    sys.stdout, sys.stderr = io.StringIO(), (complaints := io.StringIO())
    status = with_console()
    if status == BAD_INPUT:
        _alert(complaints.getvalue())
    return status


def _alert(text: str) -> None:
    """Without Qt, since the fault may be that Qt cannot be loaded."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "Filter Studio", _ERROR_ICON)

"""The temporary files that are being written, so that a signal which ends the program leaves none."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGINT") if hasattr(signal, name)]
_open: set[Path] = set()


def _remove_and_end(number: int, _: object) -> None:
    for path in list(_open):
        with contextlib.suppress(OSError):
            path.unlink()
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)


@contextlib.contextmanager
def removed_on_signals() -> Iterator[None]:
    """Only the main thread can ask for this, and a handler of the host program's own stays."""
    is_main = threading.current_thread() is threading.main_thread()
    taken = [number for number in _ENDING if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, _remove_and_end)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


@contextlib.contextmanager
def part_file(path: Path, mode: int) -> Iterator[None]:
    """Create the file, and remove it however the block or the program ends."""
    with removed_on_signals():
        _open.add(path)
        try:
            path.touch(mode, exist_ok=False)
            yield
        finally:
            with contextlib.suppress(OSError):
                path.unlink()
            _open.discard(path)

"""Threads for the workers. A few are kept waiting, since a new one adds a millisecond to every edit.

They are daemons, unlike those of `concurrent.futures`: LAPACK cannot be interrupted, and must not keep the
program alive.
"""

import threading
from collections.abc import Callable
from queue import SimpleQueue

THREAD_NAME = "filterstudio-worker"  # while it works
_WAITING_NAME = "filterstudio-waiting"
_MOST_WAITING = 3
_Inbox = SimpleQueue[tuple[Callable[[], None], threading.Event]]
_waiting: list[tuple[threading.Thread, _Inbox]] = []
_lock = threading.Lock()


def run_in_a_thread(work: Callable[[], None]) -> threading.Event:
    """It starts at once. The event is set when it has ended."""
    ended = threading.Event()
    with _lock:
        thread, inbox = _waiting.pop() if _waiting else _new_thread()
    thread.name = THREAD_NAME
    inbox.put((work, ended))
    return ended


def _new_thread() -> tuple[threading.Thread, _Inbox]:
    inbox: _Inbox = SimpleQueue()
    thread = threading.Thread(target=_serve, args=(inbox,), daemon=True)
    thread.start()
    return thread, inbox


def _serve(inbox: _Inbox) -> None:
    thread, stays = threading.current_thread(), True
    while stays:
        work, ended = inbox.get()
        stays = False
        try:
            work()
            stays = True
        finally:
            del work  # it belongs to a Qt object, which must not be kept alive from here
            thread.name = _WAITING_NAME
            with _lock:
                stays = stays and len(_waiting) < _MOST_WAITING
                if stays:
                    _waiting.append((thread, inbox))
            ended.set()

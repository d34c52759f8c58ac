"""How long work tells where it is, and learns that it should stop."""

from collections.abc import Callable

from filterstudio.engine.errors import Cancelled


class Progress:
    """Passed to long work, which calls `step` between iterations."""

    def __init__(self, listener: Callable[[float | None, str], None] | None = None) -> None:
        self._listener = listener
        self.cancelled = False

    def cancel(self) -> None:
        self.cancelled = True

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def step(self, text: str, fraction: float | None = None) -> None:
        """Report what is being done and, where it is known, how much of it is over."""
        self.check()
        if self._listener is not None:
            self._listener(fraction, text)

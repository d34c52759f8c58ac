"""How long work tells where it is, and learns that it should stop."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from typing import Any

from filterstudio.engine.core.errors import Cancelled, OutOfTime, SpecError

SEARCH_SECONDS = 8.5  # checking the result takes a little more


class Progress:
    """Passed to long work, which calls `step` between iterations."""

    def __init__(
        self,
        listener: Callable[[float | None, str], None] | None = None,
        taker: Callable[[Callable[["Progress"], Any]], None] | None = None,
    ) -> None:
        self._listener, self._taker = listener, taker
        self.has_offered = False
        self.cancelled = False
        self.should_settle = False  # a search that has an answer is to give it now, and not look for a better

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

    def settled(self) -> "Progress":
        """For work on the side that takes each search's first answer. It is cancelled with this."""
        other = Progress(lambda *_: self.check())
        other.should_settle = True
        return other

    def offer(self, make: Callable[["Progress"], Any]) -> None:
        """A search has an answer, which `make` would finish, and goes on looking for a better."""
        self.has_offered = True
        if self._taker is not None and not self.should_settle:
            self._taker(make)

    def note_an_answer(self) -> None:
        """From here on, a search that is told to settle has something to give."""
        self.has_offered = True

    def trying(self, size: str) -> None:
        """A search starts on a filter of this size, such as "order 8"."""
        self.step(f"Trying {size}")

    @property
    def seconds_left(self) -> float:
        return math.inf

    def has_time_for(self, seconds: float) -> bool:
        """A search that is told no should settle for the best that it has."""
        return True


class TimeLimit(Progress):
    """For a search. It counts the thread's own time, so a busy machine does not cut the search short."""

    def __init__(self, outer: Progress, seconds: float) -> None:
        super().__init__()
        self._outer, self._end = outer, time.thread_time() + seconds
        self.was_cut_short = False
        self.last_trial = ""

    def check(self) -> None:
        self._outer.check()
        if self.seconds_left < 0:
            raise OutOfTime

    def step(self, text: str, fraction: float | None = None) -> None:
        self.check()
        self._outer.step(text, fraction)

    def trying(self, size: str) -> None:
        super().trying(size)
        self.last_trial = size

    @property
    def seconds_left(self) -> float:
        return self._end - time.thread_time()

    def has_time_for(self, seconds: float) -> bool:
        has_time = seconds < self.seconds_left
        self.was_cut_short |= not has_time
        return has_time


@contextlib.contextmanager
def search_time(
    progress: Progress, field: str, remedy: str, seconds: float | None = None
) -> Iterator[TimeLimit]:
    """A search answers or refuses within ten seconds, unless it is given more."""
    seconds = seconds or SEARCH_SECONDS
    limit = TimeLimit(progress, seconds)
    try:
        yield limit
    except OutOfTime:
        reached = f", at {limit.last_trial}" if limit.last_trial else ""
        raise SpecError(field, f"the search was stopped after {seconds:g} s{reached}; {remedy}.") from None

"""How much a fit may compute. Work is counted and not timed, so every machine gives the same answer."""

from filterstudio.engine.core.progress import Progress


class Work:
    """A unit is about a microsecond of a slow core."""

    def __init__(self, progress: Progress, allowed: float) -> None:
        self._progress, self.allowed = progress, allowed
        self.spent = 0.0
        self.doing = "Fitting"

    def spend(self, units: float) -> None:
        self.spent += units
        self._progress.step(self.doing, min(self.share, 1.0))

    @property
    def share(self) -> float:
        return self.spent / self.allowed

    @property
    def is_over(self) -> bool:
        return self.spent >= self.allowed

"""A gain near a small whole number, as that number and an offset. The offset keeps its digits."""

from filterstudio.engine.realization.graph.section import Branch

_NEAR = 0.125


def whole_part(gain: float) -> int:
    """0 unless the gain is near 1 or 2 in size, where taking that out is worth an adder."""
    whole = round(gain)
    return whole if abs(whole) <= 2 and abs(gain - whole) < _NEAR else 0


def whole_branches(source: str, whole: int, delay: int = 0) -> list[Branch]:
    return [Branch(source, delay=delay, sign=1 if whole > 0 else -1, shift=abs(whole) - 1)] if whole else []

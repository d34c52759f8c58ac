"""The delay equaliser: an all-pass stage that flattens the delay of the stages before it."""

import math
from dataclasses import dataclass

import numpy as np

from filterstudio.engine.analysis.delay_check import delay_grid, measure_delay
from filterstudio.engine.core.arrays import Floats
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.messages import of_the_value
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.units import format_number
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.taps import Taps
from filterstudio.engine.methods.method import Family, Method, Outcome
from filterstudio.engine.methods.phase import all_pass_fit as fit
from filterstudio.engine.spec.parameters import Kind, MethodSpec, declare
from filterstudio.engine.spec.requirements import BAND_RESPONSES

MAX_ORDER = 40
_MOST_POINTS = 1500  # in a band
_FLAT = 1e-9  # samples
_MARGIN = 0.995  # for the peaks between the points
_PATIENCE = 6  # orders in a row that may gain nothing


@dataclass(frozen=True)
class Equaliser:
    order: int | None = declare(
        "Order", Kind.INTEGER, "A higher one makes the delay flatter, and longer.",
        minimum=1, maximum=MAX_ORDER, when_absent="least that meets", start=6,
        required=lambda spec: not spec.has_delay_limits,
    )  # fmt: skip


def _equalise(spec: MethodSpec[Equaliser], before: Filter, progress: Progress) -> Outcome:
    if not spec.delay_bands:
        raise SpecError(
            "delay_bands", of_the_value("are missing; give the band in which the delay is to be flat.")
        )
    if not before.is_stable:
        raise SpecError("method", "the stages before it are not stable, so they have no delay to flatten.")
    order = spec.parameters.order
    problem = _problem(spec, before, order or MAX_ORDER // 2)
    spread = max(measure_delay(before, spec, band).spread for band in spec.delay_bands)
    facts = (("Spread before it", f"{format_number(round(spread, 9), 4)} samples"),)
    if spread < _FLAT and all(band.delay is None for band in spec.delay_bands):
        warning = "The delay before this stage is flat already, so it only adds to that."
        return Outcome(Taps(np.eye((order or 1) + 1)[-1]), facts, (warning,))
    with np.errstate(all="ignore"):
        logs = _at_order(problem, order, progress) if order else _least_order(problem, progress)
    return Outcome(fit.as_sections(logs), facts)


def _problem(spec: MethodSpec[Equaliser], before: Filter, order: int) -> fit.Problem:
    """A weighted error of 1 is at a band's limit. One without a limit counts as the loosest does."""
    loosest = max((band.deviation for band in spec.delay_bands if band.deviation), default=1.0)
    grids, delays = [], []
    for index, band in enumerate(spec.delay_bands):
        if band.edges[0] < 0:
            raise SpecError(
                f"delay_bands[{index}].edges", "a real all-pass treats both signs alike; start at 0."
            )
        grids.append(_grid(before, spec.omega(band.edges[0]), spec.omega(band.edges[1]), order))
        delay = np.nan_to_num(before.evaluate(grids[-1])[1])
        if band.delay is not None and band.delay + (band.deviation or 0.0) <= delay.max():
            raise SpecError(
                f"delay_bands[{index}].delay",
                f"the stages before reach {delay.max():.4g} samples here, "
                "and an all-pass can only add to that; "
                "raise it, or leave it out.",
            )
        delays.append(delay - (band.delay or 0.0))
    _require_enough_turns(spec, grids, delays)
    band_of = np.concatenate([np.full(len(grid), index) for index, grid in enumerate(grids)])
    free = [index for index, band in enumerate(spec.delay_bands) if band.delay is None]
    weights = np.array([1 / (band.deviation or loosest) for band in spec.delay_bands])
    spans = tuple((float(grid[0]), float(grid[-1])) for grid in grids)
    is_free = (band_of[:, None] == np.array(free, int)).astype(float)
    return fit.Problem(np.concatenate(grids), np.concatenate(delays), weights[band_of], is_free, spans)


def _require_enough_turns(spec: MethodSpec[Equaliser], grids: list[Floats], excesses: list[Floats]) -> None:
    """Each order of an all-pass filter has an area of pi under its delay, and no more."""
    bands = zip(spec.delay_bands, grids, excesses, strict=True)
    area = sum(
        float(np.trapezoid(np.maximum(-excess - (band.deviation or 0.0), 0.0), grid))
        for band, grid, excess in bands
        if band.delay is not None
    )
    order = spec.parameters.order or MAX_ORDER
    if area > math.pi * order * (1 + 1e-9):
        index = next(n for n, band in enumerate(spec.delay_bands) if band.delay is not None)
        raise SpecError(
            f"delay_bands[{index}].delay",
            f"is longer than order {order} can make; shorten it, or put a delay stage before this one.",
        )


def _grid(before: Filter, low: float, high: float, order: int) -> Floats:
    """Closer towards the edges, where the ripples are, and wherever the stages before have detail."""
    count = 16 * order + 64
    crowded = low + (high - low) * (1 - np.cos(np.linspace(0, math.pi, count))) / 2
    even = np.linspace(low, high, count)
    detail = delay_grid(before, low, high)
    delay = np.nan_to_num(before.evaluate(detail)[1])
    is_missed = (
        np.abs(np.interp(detail, even, np.interp(even, detail, delay)) - delay) > 2e-3 * np.ptp(delay) + _FLAT
    )
    extra = detail[is_missed]
    return np.union1d(0.6 * crowded + 0.4 * even, extra[:: 1 + len(extra) // _MOST_POINTS])


def _at_order(problem: fit.Problem, order: int, progress: Progress, below: Floats | None = None) -> Floats:
    """There are local minima, so several starts get a few steps each and the best two go on."""
    progress.trying(f"order {order}")
    if below is None and order > 1:
        below = min(_heats(problem, list(fit.starts(problem, order - 1))[::2], progress), key=problem.largest)
    grown = [] if below is None else [fit.grown(below)]
    heats = sorted(_heats(problem, [*fit.starts(problem, order), *grown], progress), key=problem.largest)
    finals = [
        fit.by_minimax(problem, fit.by_least_squares(problem, logs, 150, progress), 40, progress)
        for logs in heats[:2]
    ]
    return min([*finals, *grown], key=problem.largest)


def _heats(problem: fit.Problem, starts: list[Floats], progress: Progress) -> list[Floats]:
    return [fit.by_least_squares(problem, logs, 60, progress) for logs in starts]


def _least_order(problem: fit.Problem, progress: Progress) -> Floats:
    """If none meets, the best. An order that is far from meeting gets only a rough fit."""
    best: Floats | None = None
    logs: Floats | None = None
    idle = 0
    for order in range(1, MAX_ORDER + 1):
        progress.trying(f"order {order}")
        grown: list[Floats] = [] if logs is None else [fit.grown(logs)]
        below, logs = (
            logs,
            min(
                _heats(problem, [*list(fit.starts(problem, order))[::2], *grown], progress),
                key=problem.largest,
            ),
        )
        if problem.largest(logs) < 8:
            logs = min(_at_order(problem, order, progress, below), logs, key=problem.largest)
        if problem.largest(logs) <= _MARGIN:
            return logs
        is_better = best is None or problem.largest(logs) < 0.98 * problem.largest(best)
        best, idle = (logs, 0) if is_better else (best, idle + 1)
        if idle == _PATIENCE:
            break
    assert best is not None
    return fit.by_minimax(problem, best, 40, progress)


METHODS = (
    Method(
        "delay-equaliser", "Delay equaliser", Family.PHASE,
        "An all-pass stage that flattens the delay of the stages before it, and follows when they change.",
        BAND_RESPONSES, Equaliser, None, equalise=_equalise, fits_bands=False, keeps_bands=False,
        title=lambda _: "Delay equaliser",
    ),
)  # fmt: skip

"""A parametric equaliser fitted to a curve, or to what takes a measurement to a target."""

import math
from collections.abc import Iterator

import numpy as np

from filterstudio.engine.core.arrays import Floats, decibels
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.units import format_number
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.joining import WIRE
from filterstudio.engine.methods.equaliser.descent import Problem
from filterstudio.engine.methods.equaliser.goal import Goal, goal_of
from filterstudio.engine.methods.equaliser.parameters import EqFit, Shelves
from filterstudio.engine.methods.equaliser.search import Search
from filterstudio.engine.methods.equaliser.settings import Settings, settings_of
from filterstudio.engine.methods.exhibits import Exhibit, FittedCurves, Marks
from filterstudio.engine.methods.method import Family, Method, Outcome
from filterstudio.engine.spec.parameters import MethodSpec
from filterstudio.engine.spec.requirements import Response

_POINTS_DRAWN = 1000


def _check_first(spec: MethodSpec[EqFit]) -> None:
    keys = spec.parameters
    if keys.points is not None and keys.measurement is not None:
        raise SpecError("points", "and `measurement` both say what to fit; keep one of them.")
    if keys.points is None and keys.measurement is None and keys.target is not None:
        raise SpecError("measurement", "is missing; give one, or give the equaliser's own gain as `points`.")


def _check_limits(keys: EqFit) -> None:
    if keys.min_q > keys.max_q:
        raise SpecError("min_q", f"{keys.min_q:g} is above `max_q`, which is {keys.max_q:g}; lower it.")
    if keys.max_boost_db == keys.max_cut_db == 0:
        raise SpecError("max_cut_db", "and `max_boost_db` are both 0, so no section can act; raise one.")
    if keys.shelves == Shelves.BOTH and keys.sections < 2:
        raise SpecError("sections", "a low and a high shelf take two; ask for more, or change `shelves`.")


def _compose(spec: MethodSpec[EqFit], progress: Progress) -> Iterator[Outcome]:
    keys = spec.parameters
    _check_limits(keys)
    goal = goal_of(spec)
    problem = Problem(goal, keys, progress)
    bank = Search(problem, Shelves(keys.shelves), progress).best(keys.sections)
    settings = settings_of(bank, spec, goal, progress)
    gain_db = settings.gains(problem.inside).total_db
    facts = _facts(spec, goal, gain_db) + _limits_reached(keys, settings, gain_db)
    tree = {"method": "chain", "fs": spec.fs, "stages": settings.stages}
    yield Outcome(WIRE, facts, goal.warnings, tree=tree)


def _facts(spec: MethodSpec[EqFit], goal: Goal, gain_db: Floats) -> tuple[tuple[str, str], ...]:
    def level(db: float) -> str:
        return f"{format_number(round(db, 4), 3)} dB"

    def frequency(index: int) -> str:
        return spec.describe_frequency(float(f"{spec.nyquist * 2 ** goal.octaves[index]:.4g}"))

    errors = np.where(goal.weights > 0, np.abs(goal.error_db(gain_db)), 0)
    facts = [
        ("RMS error", f"{level(goal.rms_db(gain_db))}, from {level(goal.rms_db(np.zeros_like(gain_db)))}"),
        ("Largest error", f"{level(errors.max())} at {frequency(int(errors.argmax()))}"),
        ("Range", f"{frequency(0)} to {frequency(-1)}"),
        ("Search", "Best found, without proof"),
    ]
    if goal.has_free_level:
        facts.append(("Target moved by", f"{round(goal.target_shift_db(gain_db), 2) + 0.0:+.2f} dB"))
    return tuple(facts)


def _limits_reached(keys: EqFit, settings: Settings, gain_db: Floats) -> tuple[tuple[str, str], ...]:
    boosts, qs = settings.boosts_db, settings.qs
    reached = {
        "most boost": keys.max_boost_db > 0 and boosts.max() >= keys.max_boost_db,
        "most cut": keys.max_cut_db > 0 and boosts.min() <= -keys.max_cut_db,
        "total boost": keys.max_total_boost_db is not None and gain_db.max() > keys.max_total_boost_db - 0.1,
        "least Q": np.any(qs[boosts != 0] <= keys.min_q),
        "most Q": np.any(qs[boosts != 0] >= keys.max_q),
    }
    names = ", ".join(name for name, is_reached in reached.items() if is_reached)
    return (("Limits reached", names[0].upper() + names[1:]),) if names else ()


def _exhibits(spec: MethodSpec[EqFit], filter: Filter) -> tuple[Exhibit, ...]:
    goal = goal_of(spec)
    given = goal.given.level
    octaves, cell = np.linspace(given.octaves[0], min(given.octaves[-1], 0), _POINTS_DRAWN, retstep=True)
    omega = math.pi * np.exp2(octaves)
    raw, smooth = given.at(octaves, float(cell)), given.at(octaves, max(float(cell), goal.smoothing))
    gain_db = decibels(np.abs(filter.response(omega)))
    shift = goal.target_shift_db(decibels(np.abs(filter.response(goal.omega))))
    curves = FittedCurves(
        omega,
        measurement_db=smooth if goal.target else None,
        unsmoothed_db=raw if goal.smoothing else None,
        target_db=goal.target.level.at(octaves) + shift if goal.target else smooth,
        result_db=smooth + gain_db if goal.target else gain_db,
        range=(float(goal.omega[0]), float(goal.omega[-1])),
    )
    return curves, Marks(goal.omega, 10 ** ((goal.wanted_db + shift) / 20), np.zeros(len(goal.omega), bool))


METHODS = (
    Method(
        "eq-fit", "Fitted equaliser", Family.EQUALISER,
        "Peaks and shelves that follow a curve, or take a measurement to a target. Bands only judge it.",
        (Response.BANDS,), EqFit, None, compose=_compose, exhibits_of=_exhibits, check_first=_check_first,
        fits_bands=False, keeps_bands=False,
    ),
)  # fmt: skip

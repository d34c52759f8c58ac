"""The keys of an equaliser fit."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from filterstudio.engine.spec.parameters import Condition, Kind, MethodSpec, declare, needed

MAX_SECTIONS = 32
Points = tuple[tuple[float, ...], ...]
_ROWS = "One a line: frequency, gain and, if you like, weight."
# Fractions of Nyquist, and dB.
_STARTING_CURVE = ((0.001, 5), (0.0025, 5), (0.01, 0), (0.04, 0), (0.125, -4), (0.3, 2), (0.8, 0))


class Shelves(StrEnum):
    AUTO = "auto"
    BOTH = "both"
    NONE = "none"


class TargetLevel(StrEnum):
    MATCHED = "matched"
    GIVEN = "given"


def _is_measured(spec: "MethodSpec[EqFit]") -> bool:
    return spec.parameters.measurement is not None


def _is_not_measured(spec: "MethodSpec[EqFit]") -> bool:
    return not _is_measured(spec)


def _starting_points(spec: "MethodSpec[EqFit]") -> Points:
    in_db = spec.parameters.points_unit == "db"
    return tuple(
        (float(f"{fraction * spec.nyquist:.3g}"), float(level) if in_db else round(10 ** (level / 20), 2))
        for fraction, level in _STARTING_CURVE
    )


def _declare_curve(label: str, help: str, **details: Any) -> Any:
    return declare(label, Kind.POINTS, f"{help} {_ROWS}", from_file=True, may_pass_nyquist=True, **details)


def _declare_unit(label: str, whose: str, applies: Condition) -> Any:
    return declare(
        label, Kind.CHOICE, f"The unit of the {whose} gains. The fit is in dB.",
        choices=(("linear", "Linear"), ("db", "In dB")), applies=applies,
    )  # fmt: skip


def _declare_gain(label: str, help: str) -> Any:
    return declare(
        label, Kind.NUMBER, help, unit="dB", minimum=0, maximum=60, default=20.0, when_absent="20 dB"
    )


def _declare_q(label: str, help: str, default: float) -> Any:
    return declare(
        label, Kind.NUMBER, help, minimum=0.05, maximum=100, default=default, when_absent=f"{default:g}"
    )


@dataclass(frozen=True)
class EqFit:
    sections: int = needed(
        "Sections", Kind.INTEGER, "How many peaks and shelves.", 4, minimum=1, maximum=MAX_SECTIONS
    )
    points: tuple[tuple[float, ...], ...] | None = _declare_curve(
        "Points", "The gain that the equaliser should have.", start=_starting_points,
        required=_is_not_measured, replaces=("measurement",), when_absent="from the measurement",
    )  # fmt: skip
    points_unit: str = _declare_unit("Gains are", "points'", _is_not_measured)
    measurement: tuple[tuple[float, ...], ...] | None = _declare_curve(
        "Measurement", "A response to correct, in place of points.", replaces=("points",),
        when_absent="in place of points",
    )  # fmt: skip
    measurement_unit: str = _declare_unit("Measured gains", "measurement's", _is_measured)
    target: tuple[tuple[float, ...], ...] | None = _declare_curve(
        "Target", "What the measurement should become.", applies=_is_measured, when_absent="flat"
    )
    target_unit: str = _declare_unit("Target gains", "target's", _is_measured)
    target_level: str = declare(
        "Target level", Kind.CHOICE, "Matched moves the target up or down, so that only its shape counts.",
        choices=((TargetLevel.MATCHED.value, "Matched"), (TargetLevel.GIVEN.value, "As given")),
        applies=_is_measured,
    )  # fmt: skip
    range: tuple[float, ...] | None = declare(
        "Range", Kind.FREQUENCIES, "The lowest and the highest frequency to fit, such as 20; 10k.",
        when_absent="the whole curve", may_pass_nyquist=True,
    )  # fmt: skip
    smoothing: float = declare(
        "Smoothing", Kind.NUMBER, "Average the measurement or the points over this many octaves first.",
        unit="oct", minimum=0, maximum=4, default=0.0, when_absent="none",
    )  # fmt: skip
    shelves: str = declare(
        "Shelves", Kind.CHOICE, "Which of the sections are shelves. The others are peaks.",
        choices=(
            (Shelves.AUTO.value, "Where they help"), (Shelves.BOTH.value, "One low, one high"),
            (Shelves.NONE.value, "None"),
        ),
    )  # fmt: skip
    max_boost_db: float = _declare_gain("Most boost", "Of each section. With 0, the equaliser only cuts.")
    max_cut_db: float = _declare_gain("Most cut", "Of each section, as a positive number.")
    max_total_boost_db: float | None = declare(
        "Total boost", Kind.NUMBER, "The most that all the sections together may boost any frequency.",
        unit="dB", minimum=0, maximum=200, when_absent="no limit",
    )  # fmt: skip
    min_q: float = _declare_q("Least Q", "Of the widest section.", 0.2)
    max_q: float = _declare_q("Most Q", "Of the narrowest section. A higher Q rings for longer.", 10.0)

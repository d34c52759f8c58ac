"""A design's report in words, for the status bar, the report pane and the command line."""

import math
from collections.abc import Mapping
from fractions import Fraction

from filterstudio.engine.analysis.report import OPTIMAL, TYPE_NAMES, BandReport, DelayReport, Report
from filterstudio.engine.core.arrays import decibels
from filterstudio.engine.core.units import FrequencyUnit, counted, format_briefly, format_number
from filterstudio.engine.design.chains import Path
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.costs import stage_multiplies
from filterstudio.engine.design.spec import Spec
from filterstudio.engine.design.stage_names import name_of
from filterstudio.engine.filters.polynomial import has_linear_phase

BAND_COLUMNS = ("Band", "Range", "Asked", "Achieved", "Margin", "Worst at", "Verdict")


def verdict(report: Report) -> str:
    if not report.stable:
        return "Unstable"
    return {True: "Meets spec", False: "Misses spec", None: "No tolerances"}[report.meets_spec]


def size(design: CheckedDesign) -> str:
    if design.unpacked.parts:
        return counted(sum(not part.bypassed for part in design.stages), "stage")
    if design.filter.is_multirate:
        return counted(design.order, "tap")  # a Farrow stage
    if design.filter_2d:
        return " × ".join(map(str, design.filter_2d.shape))
    return counted(design.order + 1, "tap") if design.filter.is_fir else f"order {design.order}"


def headline(design: CheckedDesign) -> str:
    """What follows the verdict in one line."""
    report = design.report
    parts = [design.spec.definition.label, size(design)]
    if ripples := [band.achieved_db for band in report.bands if band.passes]:
        parts.append(f"{format_number(max(ripples), 3)} dB ripple")
    if attenuations := [band.achieved_db for band in report.bands if not band.passes]:
        parts.append(f"{min(attenuations):.1f} dB down")
    if spreads := [band.spread for band in report.delay_bands]:
        parts.append(f"delay spread {format_number(round(max(spreads), 9), 3)}")
    if report.alias_db is not None:
        parts.append(f"aliases {max(report.alias_db, 0):.1f} dB down")
    if report.peak_between_bands is not None:
        parts.append(f"a peak of {float(decibels(report.peak_gain)):+.3g} dB outside the bands")
    multiplies = counted(report.multiplies, "multiply", "multiplies")
    if design.filter_2d:
        return ", ".join([*parts, f"{multiplies}/pixel"])
    parts.append("stable" if report.stable else f"pole radius {report.pole_radius:.5g}")
    parts.append(f"{multiplies}/sample")
    return ", ".join(parts)


def properties(design: CheckedDesign) -> list[tuple[str, str]]:
    report = design.report
    peak = "Peak gain", f"{round(float(decibels(report.peak_gain)), 3) + 0:g} dB"
    if design.filter_2d:
        separable = "" if design.filter_2d.factors is None else ", separable"
        return [
            ("Filter", f"2-D, {size(design)}{separable}"),
            ("Gain at DC", format_number(round(design.filter_2d.dc_gain, 12), 6)),
            peak,
            *report.facts,
        ]
    kind = "FIR" if design.filter.is_fir else "IIR"
    if design.filter.is_multirate:
        return [("Filter", f"{kind}, {size(design)}, causal"), *_rate_properties(design), peak, *report.facts]
    stability = "Yes" if report.stable else "No"
    if not design.filter.is_fir:
        gap = abs(1 - report.pole_radius)
        stability += f", pole radius {report.pole_radius:.{5 if gap > 1e-4 else 12}g}"
    kinds = [f"linear (type {TYPE_NAMES[report.linear_phase_type]})"] if report.linear_phase_type else []
    taps = design.filter.taps
    if taps is not None and not design.filter.is_real and has_linear_phase(taps):
        kinds = ["linear"]
    if report.minimum_phase:
        kinds.append("minimum")
    if report.maximum_phase:
        kinds.append("maximum")
    phase = ", ".join(kinds or ["mixed"]) + (", all-pass" if report.all_pass else "")
    return [
        *(fact for fact in report.facts if fact[0] == OPTIMAL),
        ("Filter", f"{'' if design.filter.is_real else 'Complex '}{kind}, {size(design)}, causal"),
        ("Stable", stability),
        ("Phase", phase[0].upper() + phase[1:]),
        peak,
        *(fact for fact in report.facts if fact[0] != OPTIMAL),
    ]


def _rate_properties(design: CheckedDesign) -> list[tuple[str, str]]:
    spec, report = design.spec, design.report
    rows = [
        ("Rate", f"{rate_words(spec, Fraction(1))} in, {rate_words(spec, spec.rate_ratio)} out"),
        ("Cost", f"{counted(report.multiplies, 'multiply', 'multiplies')} an input sample"),
        ("Stable", "Yes" if report.stable else "No"),
    ]
    if report.alias_db is not None and report.alias_sum_db is not None:
        rows.append(("Worst alias or image", f"{max(report.alias_db, 0):.1f} dB down"))
        rows.append(("All of them together", f"{max(report.alias_sum_db, 0):.1f} dB down"))
    return rows


def rate_words(spec: Spec, multiple: Fraction) -> str:
    """A rate that is this multiple of the spec's."""
    if spec.fs is None:
        return f"× {multiple}"
    hertz = float(Fraction(spec.fs) * multiple)
    size, unit = next(((s, u) for s, u in ((1e6, "MHz"), (1e3, "kHz")) if hertz >= s), (1, "Hz"))
    return f"{format_number(hertz / size, 7)} {unit}"


def headroom_words(level_db: float) -> str:
    """A gain that only just clips must not read as zero."""
    digits = 2 if 0.005 < level_db < 0.1 else 1
    return f"{round(-level_db, digits) + 0:.{digits}f} dB"


STAGE_COLUMNS = ("Stage", "Method", "Size", "Runs at", "Multiplies", "Headroom", "Verdict")


def stage_rows(design: CheckedDesign, levels: Mapping[Path, float], path: Path = ()) -> list[tuple[str, ...]]:
    """A stage inside another is indented. `levels` are the peak gains in dB after each."""
    rows: list[tuple[str, ...]] = []
    design = design.unpacked
    for index, part in enumerate(design.parts):
        here, spec = (*path, index), design.spec.stage_spec(index)
        name = "  " * len(path) + name_of(design.spec.stages[index], spec)
        if part.bypassed:
            rows.append((name, spec.definition.label, "bypassed", "", "", "", ""))
            continue
        rate = "" if part.filter_2d else rate_words(design.spec, design.spec.stage_rates[index])
        cost = format_number(float(stage_multiplies(design.spec, index, part)), 5)
        headroom = headroom_words(levels[here]) if here in levels else ""
        met = {True: "Meets", False: "Misses", None: ""}[part.report.meets_spec]
        rows += [
            (name, spec.definition.label, size(part), rate, cost, headroom, met),
            *stage_rows(part, levels, here),
        ]
    return rows


CHAIN_COLUMNS = ("Rank", "Multiplies", "Memory", "Delay", "Stages")


def chain_rows(design: CheckedDesign) -> list[tuple[str, ...]]:
    """The chain that a search chose, and its runners-up."""
    return [
        (
            str(rank),
            format_number(found.multiplies, 5),
            f"{found.memory:,}",
            _delay_words(design.spec, found.delay),
            found.words,
        )
        for rank, found in enumerate(design.outcome.alternatives, 1)
    ]


def _delay_words(spec: Spec, samples: float) -> str:
    if spec.fs is None:
        return f"{format_number(samples, 5)} samples"
    seconds = samples / spec.fs
    size, unit = next(((s, u) for s, u in ((1, "s"), (1e-3, "ms")) if seconds >= s), (1e-6, "µs"))
    return f"{format_number(seconds / size, 4)} {unit}"


def band_rows(design: CheckedDesign, unit: FrequencyUnit, *, in_db: bool) -> list[tuple[str, ...]]:
    fs = design.spec.fs
    unit = unit.usable(fs)
    rows: list[tuple[str, ...]] = [
        (
            "Pass" if band.passes else "Stop",
            " – ".join(format_briefly(edge, unit, fs, 6) for edge in band.edges) + f" {unit.value}",
            *(_in_db(band) if in_db else _linear(band)),
            format_briefly(band.worst_frequency, unit, fs, 5),
            {True: "Meets", False: "Misses", None: ""}[band.met],
        )
        for band in design.report.bands
    ]
    return rows + [
        (
            "Delay",
            " – ".join(format_briefly(edge, unit, fs, 6) for edge in band.edges) + f" {unit.value}",
            *_in_samples(band),
            format_briefly(band.worst_frequency, unit, fs, 5),
            {True: "Meets", False: "Misses", None: ""}[band.met],
        )
        for band in design.report.delay_bands
    ]


def _in_samples(band: DelayReport) -> tuple[str, str, str]:
    def about(deviation: float) -> str:
        return f"{format_number(band.delay, 5)} ± {format_number(round(deviation, 9), 3)}"

    if band.asked_deviation is None or band.margin is None:
        return "", about(band.achieved_deviation), ""
    margin = f"{'+' if band.margin > 0 else ''}{format_number(band.margin, 3)}"
    return about(band.asked_deviation), about(band.achieved_deviation), margin


def _in_db(band: BandReport) -> tuple[str, str, str]:
    def amount(value: float) -> str:
        return f"{format_number(value, 4)} dB"

    asked = "" if band.asked_db is None else f"{'≤' if band.passes else '≥'} {amount(band.asked_db)}"
    margin = _ripple_margin(band) if band.passes else _margin(band, band.margin_db, " dB")
    return asked, amount(band.achieved_db), margin


def _ripple_margin(band: BandReport) -> str:
    """Asked less achieved, as a reader would work it out; `margin_db` is only to the nearer limit."""
    if band.asked_db is None or band.margin_db is None or not math.isfinite(band.asked_db):
        return _margin(band, band.margin_db, " dB")
    spare = band.asked_db - band.achieved_db
    if band.met and spare < 1e-5 * band.asked_db:
        return "0 dB"
    if not band.met and spare >= 0:  # flat enough, but too high or too low
        return f"level {format_number(abs(band.margin_db), 3)} dB out"
    return f"{'+' if spare > 0 else ''}{format_number(spare, 3)} dB"


def _linear(band: BandReport) -> tuple[str, str, str]:
    asked = "" if band.asked_deviation is None else f"≤ {format_number(band.asked_deviation, 4)}"
    return asked, format_number(band.achieved_deviation, 4), _margin(band, band.margin, "")


def _margin(band: BandReport, value: float | None, unit: str) -> str:
    if value is None or band.margin is None or band.asked_deviation is None:
        return ""
    on_the_limit = band.met and band.margin < 1e-6 * band.asked_deviation
    return f"0{unit}" if on_the_limit else f"{'+' if value > 0 else ''}{format_number(value, 3)}{unit}"

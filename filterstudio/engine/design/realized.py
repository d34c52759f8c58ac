"""A design built as one structure in one number format, and judged by the design's own spec."""

import contextlib
import dataclasses
import itertools
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.analysis.delay import ringing
from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.core.progress import Progress, search_time
from filterstudio.engine.core.samples import as_array
from filterstudio.engine.design.chain_circuit import (
    Adapt,
    ChainCircuit,
    Unit,
    as_given,
    require_realizable,
    source_for,
)
from filterstudio.engine.design.chain_realization import (
    ChainTrial,
    with_findings,
    with_rounded_coefficients,
)
from filterstudio.engine.design.chains import as_a_whole
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.coefficient_table import CoefficientRow, coefficient_rows, worst_change_db
from filterstudio.engine.design.design import Design, DesignOrSpec, as_design
from filterstudio.engine.design.quality.noise_spectrum import NoiseSpectrum, noise_spectrum
from filterstudio.engine.design.quality.search import Quality, Search
from filterstudio.engine.design.widths import coefficient_widths, judged, over_gain, plainly_misses
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.joining import WIRE
from filterstudio.engine.realization.c.program import CProgram, Memory
from filterstudio.engine.realization.circuit import ideal_graph, rounded, structure_for
from filterstudio.engine.realization.faults import Findings, Remedy, Trial
from filterstudio.engine.realization.graph.cost import Cost, cost_of
from filterstudio.engine.realization.graph.graph import Graph, is_real, sections
from filterstudio.engine.realization.graph.transfer import as_filter, pairs_of, without_last_rounding
from filterstudio.engine.realization.graph.worst_case import WorstCase, worst_case
from filterstudio.engine.realization.integers.optimise import TOO_LARGE, Optimiser
from filterstudio.engine.realization.passes.adders import with_adders
from filterstudio.engine.realization.settings import AUTOMATIC, Numbers, Quantise, RealizationSettings
from filterstudio.engine.realization.simulation import Simulation, Simulator
from filterstudio.engine.realization.structures.registry import BY_STAGE, Structure

_NOTABLE_DEPARTURE = 0.01
_MOST_SPARE_WIDTHS = 4
_OPTIMISING_SECONDS = 60
_GAIN_IS_HELD = "The gain is free only in a single filter, so these stages keep theirs."


@dataclass(frozen=True, eq=False, repr=False)
class Realization:
    """A design in one structure and number format.

    Attributes
    ----------
    report
        Against the design's spec: the rounded coefficients, the dead band, the rounding noise and overflow.
    coefficient_report
        Of the rounded coefficients alone.
    remedy
        Settings that would mend the data path, if it is at fault and some would.
    gain
        With `free_gain`, the filter's gain over the design's. The reports are relative to it.
    """

    design: Design
    how: RealizationSettings
    structure: Structure
    graph: Graph
    filter: Filter
    report: Report
    coefficient_report: Report
    remedy: Remedy | None = None
    as_rounded: CheckedDesign | None = None  # of a chain: its stages with their rounded coefficients
    units: tuple[Unit, ...] = ()  # of a chain
    gain: float = 1.0
    quality: Quality | None = None  # with `snr_db`: what the search reached. `how` is what it found

    def __repr__(self) -> str:
        return f"<Realization {self.description}, meets_spec={self.report.meets_spec}>"

    @cached_property
    def circuit(self) -> Graph:
        """The graph as it is built: a multiplierless one has its adders written out."""
        return with_adders(self.graph)

    @cached_property
    def cost(self) -> Cost:
        return cost_of(self.circuit)

    @cached_property
    def memory(self) -> Memory | None:
        """The bytes of `ram` and of `coefficients` that the C header needs; None for a complex filter."""
        return CProgram(self.circuit).memory if is_real(self.graph) else None

    @property
    def description(self) -> str:
        formats = {unit.how.number_words for unit in self.units} - {self.how.number_words}
        words = f"{self.structure.label}; {self.how.number_words}{', but for some stages' if formats else ''}"
        return words if self.gain == 1 else f"{words}; gain {self.gain:.6g}"

    @cached_property
    def relative(self) -> Filter:
        """The rounded filter over `gain`, which is what the reports judge."""
        return over_gain(self.filter, self.gain)

    @property
    def stages(self) -> list[tuple[Array, Array]]:
        """Each section's b and a, as rounded. A parallel form or a sum adds them; others run in turn."""
        return pairs_of(self.graph)

    @property
    def coefficients(self) -> list[dict[str, Array]]:
        """Each section's multipliers by name, as rounded: a lattice's `k` and `v`, for instance."""
        return [
            {name: table.values.copy() for name, table in part.tables.items()}
            for part in sections(without_last_rounding(self.graph))
        ]

    @cached_property
    def coefficient_table(self) -> list[CoefficientRow]:
        """Each multiplier's `name`, `ideal` value, `integer` and `error`."""
        return coefficient_rows(self.graph)

    @cached_property
    def worst_change_db(self) -> float | None:
        """How far rounding moves the response, where that is within 20 dB of its peak; None if unstable."""
        if not self.report.stable or not self.design.report.stable:
            return None
        return worst_change_db(self.design.filter, self.relative)

    def response(self, f: ArrayLike) -> Any:
        """Give the complex gain with the rounded coefficients.

        Parameters
        ----------
        f
            Frequencies in the spec's unit: Hz, or fractions of Nyquist without ``fs``.

        Returns
        -------
        complex or numpy.ndarray
            In the shape of `f`.

        Examples
        --------
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> made = filterstudio.realize(spec, numbers="q15")
        >>> round(float(abs(made.response(0.3))), 2)
        0.71
        """
        return Design(
            self.design.spec, dataclasses.replace(self.design.outcome, filter=self.filter), self.report
        ).response(f)

    def apply(self, x: ArrayLike) -> Array:
        """Run one channel from rest, bit for bit as the exported code does.

        Parameters
        ----------
        x
            In fixed point, integers are the data words themselves. Floats have full scale 1.

        Returns
        -------
        numpy.ndarray
            Data words for data words, and otherwise floats.

        Examples
        --------
        >>> import filterstudio
        >>> made = filterstudio.realize({"method": "moving-average", "taps": 2}, numbers="q15")
        >>> made.apply([1000, 3000, 0]).tolist()
        [500, 2000, 1500]
        """
        samples = self._channel(x)
        simulator = Simulator(self.graph, complex_input=np.iscomplexobj(samples))
        if self.how.is_fixed and samples.dtype.kind in "iu":
            if samples.min() < -simulator.full_scale or samples.max() >= simulator.full_scale:
                raise FilterStudioError(
                    f"The integers do not fit {self.how.data_bits} bits; scale them down."
                )
            return simulator.run(samples.astype(np.int64), Progress())[0]
        return simulator.run(simulator.words(samples), Progress())[0] / simulator.output_scale

    def simulate(self, x: ArrayLike, progress: Progress | None = None) -> Simulation:
        """Run one channel, and compare it with the ideal filter on the same rounded input.

        Parameters
        ----------
        x
            Samples of full scale 1.
        progress
            For the window, which shows and cancels long work. Leave it out.

        Returns
        -------
        Simulation
            With `output`, `ideal`, `snr_db`, `overflows`, `clipped` and `limit_cycle`.

        Examples
        --------
        >>> import numpy as np
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> made = filterstudio.realize(spec, numbers="q15")
        >>> run = made.simulate(0.5 * np.sin(0.1 * np.arange(1000)))
        >>> run.overflows, bool(run.snr_db > 70)
        (0, True)
        """
        samples, progress = self._channel(x), progress or Progress()
        simulator = Simulator(self.graph, complex_input=np.iscomplexobj(samples))
        words = simulator.words(samples)
        clipped = int(np.count_nonzero(np.abs(samples) > 1)) if simulator.is_fixed else 0
        progress.step("Simulating")
        ideal = self.gain * self.design.apply(words / simulator.full_scale)
        output, overflows = simulator.run(words, progress)
        settling = 4 * ringing(self.filter, 1e-10) if self.report.stable else 0
        cycle = simulator.limit_cycle(settling + 4096, progress)
        return Simulation(output / simulator.output_scale, ideal, overflows, clipped, cycle)

    def fewest_bits(self, progress: Progress | None = None) -> int:
        """Find the least coefficient width at which this structure meets the spec.

        Parameters
        ----------
        progress
            For the window, which shows and cancels long work. Leave it out.

        Returns
        -------
        int
            If the data are too narrow for any width to, the least at which the coefficients alone do.

        Examples
        --------
        >>> import filterstudio
        >>> passband = {"edges": [0, 0.2], "gain": 1, "ripple_db": 1}
        >>> stopband = {"edges": [0.4, 1], "gain": 0, "attenuation_db": 40}
        >>> spec = {"method": "equiripple", "taps": 21, "bands": [passband, stopband]}
        >>> filterstudio.realize(spec, numbers="q15").fewest_bits()
        8
        """
        return fewest_bits(self.design, self.how, progress or Progress())

    @property
    def asked(self) -> RealizationSettings:
        """The settings that were given. They differ from `how` after a search."""
        return self.quality.asked if self.quality else self.how

    def noise_spectrum(self, progress: Progress | None = None) -> NoiseSpectrum:
        """Give the spectrum of the rounding noise at the output, in fixed point.

        Parameters
        ----------
        progress
            For the window, which shows and cancels long work. Leave it out.

        Returns
        -------
        NoiseSpectrum
            As predicted, and as simulated.

        Examples
        --------
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> made = filterstudio.realize(spec, numbers="q15")
        >>> noise = made.noise_spectrum()
        >>> noise.predicted_db.shape == noise.simulated_db.shape
        True
        """
        self._require_stable_fixed_point("The noise's spectrum")
        return noise_spectrum(self.design, self.graph, progress or Progress())

    def worst_case(self) -> WorstCase:
        """Bound what any input can do, in fixed point.

        Returns
        -------
        WorstCase
            The largest value `inside` and at the `output`, each over its range. Above 1 it can overflow.

        Examples
        --------
        >>> import filterstudio
        >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
        >>> made = filterstudio.realize(spec, numbers="q15")
        >>> round(made.worst_case().output, 1)
        1.4
        """
        self._require_stable_fixed_point("The worst case")
        return worst_case(self.graph)

    def _require_stable_fixed_point(self, subject: str) -> None:
        if not self.how.is_fixed:
            raise FilterStudioError(f"{subject} is for fixed point; choose such numbers.")
        if not self.report.stable or not self.design.report.stable:
            raise FilterStudioError(f"{subject} is for a stable filter; use more bits, or another structure.")

    def _channel(self, x: ArrayLike) -> Array:
        samples = as_array(x)
        if samples.ndim != 1 or not samples.size or not np.isfinite(samples).all():
            raise FilterStudioError("Give one channel of finite numbers, with at least one sample.")
        if np.iscomplexobj(samples) and self.how.numbers is not Numbers.FLOAT64:
            raise FilterStudioError(
                "A complex signal is simulated in float64 only; run its two parts in turn."
            )
        return samples


def realize(design: DesignOrSpec, **settings: Any) -> Realization:
    """Build a design as a structure in a number format, and judge it as built.

    Parameters
    ----------
    design
        A `Design`, or a spec to design first.
    **settings
        `structure`, `section_form`, `section_order`, `scaling`, `numbers`, `coefficient_bits`, `data_bits`,
        `accumulator_bits`, `state_bits`, `fraction_bits`, `shared_point`, `rounding`, `overflow`, `quantise`
        and `free_gain`. With `snr_db`, the cheapest structure and inner widths that reach it are searched
        for.

    Returns
    -------
    Realization
        Returned even if rounding makes it miss its spec: see ``report.meets_spec``.

    Examples
    --------
    >>> import filterstudio
    >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
    >>> made = filterstudio.realize(spec, numbers="q15")
    >>> made.report.stable, len(made.stages)
    (True, 2)
    """
    how = RealizationSettings().changed(**settings)
    return realized(as_design(design), how, Progress())


def realized(
    design: Design, how: RealizationSettings, progress: Progress, adapt: Adapt = as_given
) -> Realization:
    require_realizable(design)
    if how.snr_db is not None:
        adapt(WIRE, how)  # a target with an arithmetic of its own refuses, before the search
        best = cheapest(design, how, progress)
        return best if adapt is as_given else realized(design, best.how, progress, adapt)
    progress.step("Building the structure")
    design = as_a_whole(design)
    build = _realized_chain if design.unpacked.parts else _realized_filter
    made = build(design, how, progress, adapt)
    if not how.is_optimised or (made.coefficient_report.meets_spec and not made.units):
        return made
    # The search knows nothing of delay limits, of the gaps' limits, or of the other stages.
    plain = build(design, dataclasses.replace(how, quantise=Quantise.ROUND), progress, adapt)
    if not _does_better(plain.coefficient_report, made):
        return made
    return dataclasses.replace(plain, how=made.how)


def _does_better(report: Report, made: Realization) -> bool:
    other = made.coefficient_report
    if report.meets_spec != other.meets_spec:
        return bool(report.meets_spec)
    if not made.units or (made.how.is_multiplierless and other.meets_spec):
        return False

    def worst(each: Report) -> float:
        shares = (band.achieved_deviation / (band.asked_deviation or 1) for band in each.bands)
        return max(shares, default=0.0) if each.stable else np.inf

    return worst(report) < worst(other)


def _realized_filter(
    design: Design, how: RealizationSettings, progress: Progress, adapt: Adapt
) -> Realization:
    how = adapt(design.filter, how)
    source = source_for(design, how)
    structure = structure_for(source, how)
    chosen = Optimiser(design.filter, design.requirements, progress).optimised(ideal_graph(source, how), how)
    graph = rounded(chosen.graph, how)
    made = partial(Realization, design, how, structure, graph, gain=chosen.gain)
    if how == RealizationSettings():
        return made(design.filter, design.report, design.report)
    filter = as_filter(graph)
    relative = over_gain(filter, chosen.gain)
    report = _with_any_departure(judged(relative, design, progress), relative, design)
    if chosen.is_too_large:
        report = dataclasses.replace(report, warnings=(*report.warnings, TOO_LARGE))
    if how.numbers is Numbers.FLOAT64 or not report.stable:
        return made(filter, report, report)
    as_it_runs = dataclasses.replace(report, peak_gain=report.peak_gain * chosen.gain)
    trial = Trial(
        structure, partial(rounded, chosen.graph), filter, design.requirements, as_it_runs, progress
    )
    found = trial.findings(how)
    return made(filter, with_findings(report, found), report, found.remedy)


def cheapest(
    design: Design,
    how: RealizationSettings,
    progress: Progress,
    shapes: list[RealizationSettings] | None = None,
) -> Realization:
    """The realization that a search for `how.snr_db` finds."""
    require_realizable(design)
    design = as_a_whole(design)
    judge = partial(realized, design, progress=progress.settled())
    # An SNR is against the ideal filter, which the rounded coefficients are nearest to.
    rounding = dataclasses.replace(how, quantise=Quantise.ROUND, free_gain=False)
    search = Search(design, rounding, judge, partial(plainly_misses, design=design), progress)
    made, quality = search.cheapest(shapes)
    return dataclasses.replace(made, quality=dataclasses.replace(quality, asked=how))


def _realized_chain(
    design: Design, asked: RealizationSettings, progress: Progress, adapt: Adapt
) -> Realization:
    tree = design.unpacked
    circuit = ChainCircuit(tree, asked, adapt, progress)
    how = dataclasses.replace(
        adapt(WIRE, asked), structure=asked.structure, fraction_bits=asked.fraction_bits
    )
    structures = {unit.structure for unit in circuit.units}
    structure = structures.pop() if len(structures) == 1 else BY_STAGE
    made = partial(Realization, design, how, structure, circuit.graph, units=tuple(circuit.units))
    if all(settings == RealizationSettings() for settings in (how, *(unit.how for unit in circuit.units))):
        return made(design.filter, design.report, design.report, as_rounded=tree)
    as_rounded = with_rounded_coefficients(design, circuit, progress)
    report, found = _with_any_departure(as_rounded.report, as_rounded.filter, design), Findings()
    if any(unit.multirate for unit in circuit.units):  # its rounded filter no longer shows how cheap it is
        report = dataclasses.replace(report, multiplies=cost_of(circuit.graph).multiplies)
    if asked.is_optimised and asked.free_gain:
        report = dataclasses.replace(report, warnings=(*report.warnings, _GAIN_IS_HELD))
    if report.stable:
        found = ChainTrial(tree, as_rounded, circuit, structure, adapt, progress).findings(how)
    return made(as_rounded.filter, with_findings(report, found), report, found.remedy, as_rounded)


def _with_any_departure(report: Report, filter: Filter, design: Design) -> Report:
    if report.stable and design.report.stable and (moved := _departure(filter, design)) > _NOTABLE_DEPARTURE:
        warning = f"Rounding moves the response by up to {min(moved, 1e3):.0%} of its peak; use more bits."
        return dataclasses.replace(report, warnings=(*report.warnings, warning))
    return report


def _departure(filter: Filter, design: Design) -> float:
    omega = np.concatenate([np.linspace(-np.pi, np.pi, 1025), np.angle(design.filter.feedback_poles)])
    return (
        float(np.abs(np.abs(filter.response(omega)) - np.abs(design.filter.response(omega))).max())
        / design.report.peak_gain
    )


def fewest_bits(design: Design, how: RealizationSettings, progress: Progress) -> int:
    """More coefficient bits leave more margin for the data's rounding, but only the first few do."""
    if how.snr_db is not None:
        return cheapest(design, how, progress).how.coefficient_bits
    how = how.changed(numbers="fixed", fraction_bits=None)
    if how.is_multiplierless:  # the same bits, without a search for adders
        how = how.changed(structure=AUTOMATIC)
    seconds = _OPTIMISING_SECONDS if how.is_optimised else None
    with search_time(progress, "coefficient_bits", "try wider coefficients yourself", seconds) as limit:
        widths = coefficient_widths(design, how, limit)
        least = next(widths)
        with contextlib.suppress(FilterStudioError):
            for bits in itertools.chain([least], itertools.islice(widths, _MOST_SPARE_WIDTHS)):
                if realized(design, how.changed(coefficient_bits=bits), limit).report.meets_spec:
                    return bits
        return least

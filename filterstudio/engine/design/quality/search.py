"""The search for the cheapest realization that meets the spec and reaches an SNR.

For each structure, the model of the noise says how narrow the states can be with each coefficient width.
Whatever would be cheaper than the best so far is then run bit for bit, and widened until it passes. Nothing
depends on the clock or on chance, so the answer is the same each time.
"""

import dataclasses
import heapq
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from typing import Generic, Protocol, TypeVar

import numpy as np

from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import leaves
from filterstudio.engine.design.design import Design
from filterstudio.engine.design.quality.shapes import Builder, shape_words, shapes_for
from filterstudio.engine.design.quality.tones import Tones, output_noise
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.data_path import dead_band_of
from filterstudio.engine.realization.faults import Remedy, allowed_dead_band, tolerance_of
from filterstudio.engine.realization.graph.area import area_of
from filterstudio.engine.realization.noise import predicted_noise
from filterstudio.engine.realization.settings import AUTOMATIC, RANGES, RealizationSettings
from filterstudio.engine.realization.structures.ordering import SectionOrder
from filterstudio.engine.realization.structures.scaling import Scaling

_SCATTER_DB = 0.3  # by which one tone's measured noise can pass the model's
_UNTRIED_DB = 0.7  # kept in hand for the tones that are not run, where the samples' width leaves that much
_NO_GAIN_DB = 0.1
_WIDTHS_AT_ONCE = 3
_MOST_RUNS = 14  # bit-true, for each structure
_REFINED = 2  # the cheapest structures, which are tried in other orders and scalings too
_NARROWEST_STATE, _WIDEST_STATE = RANGES["state_bits"]
_STATE_WIDTHS = range(_NARROWEST_STATE, _WIDEST_STATE + 1)
_GUARD_BITS = 6  # of an accumulator, beyond the widest states that are worth trying in it
_MOST_WORK = 6000  # sections built; past that, a search with an answer starts on no other structure
_COEFFICIENT_WIDTHS = range(RANGES["coefficient_bits"][0], RANGES["coefficient_bits"][1] + 1)


class Judged(Protocol):
    @property
    def report(self) -> Report: ...
    @property
    def coefficient_report(self) -> Report: ...
    @property
    def remedy(self) -> Remedy | None: ...


Made = TypeVar("Made", bound=Judged)


@dataclass(frozen=True)
class Quality:
    """What a search was asked, and what its answer reached."""

    asked: RealizationSettings
    snr_db: float  # measured bit for bit, at the worst tone
    area: int
    is_complete: bool = True  # False if the search was told to settle for what it had


class Search(Generic[Made]):
    def __init__(
        self,
        design: Design,
        asked: RealizationSettings,
        judge: Callable[[RealizationSettings], Made],
        plainly_misses: Callable[[Filter], bool],
        progress: Progress,
    ) -> None:
        assert asked.snr_db is not None
        self._design, self._asked, self._judge, self._progress = design, asked, judge, progress
        self._plainly_misses = plainly_misses
        self._tones, self._builder = Tones(design), Builder(design)
        self._snr_db = asked.snr_db
        self._best: tuple[Made, Quality] | None = None
        self._fraction, self._obstacle = 0.0, ""
        self._first_error: SpecError | None = None
        self._predicted: dict[RealizationSettings, int] = {}  # each shape's least area, by the model
        ceiling = self._require_possible()
        self._target_db = self._snr_db + min(_UNTRIED_DB, (ceiling - self._snr_db) / 3)
        self._allowed = self._tones.power / 10 ** (self._target_db / 10)

    def _require_possible(self) -> float:
        bits, report = self._asked.data_bits, self._design.report
        if report.meets_spec is False:
            raise SpecError("snr_db", "the design misses its spec before any rounding; mend that first.")
        ceiling = math.floor(10 * (self._tones.ceiling_db(bits) - _SCATTER_DB)) / 10
        if self._snr_db > ceiling:
            needed = bits + math.ceil((self._snr_db - ceiling) / 6.02)
            wider = f", or use {needed} data bits" if needed <= RANGES["data_bits"][1] else ""
            raise SpecError(
                "snr_db",
                f"{bits}-bit samples give at most {ceiling:.1f} dB for a half-scale tone in this passband; "
                f"ask for that or less{wider}.",
            )
        noise, allowed = math.sqrt(2 * output_noise(bits)), tolerance_of(report, passbands_only=False)
        if report.meets_spec and noise > allowed:
            needed = bits + math.ceil(math.log2(noise / allowed))
            raise SpecError(
                "data_bits",
                f"the rounding of {bits}-bit samples is at {20 * math.log10(noise):.0f} dBFS, above the "
                f"spec's {20 * math.log10(allowed):.0f} dB; use {needed} bits.",
            )
        return ceiling

    def cheapest(self, shapes: list[RealizationSettings] | None = None) -> tuple[Made, Quality]:
        """`shapes` holds the structures to try; by default those that the settings leave open."""
        shapes = [
            dataclasses.replace(shape, snr_db=None, fraction_bits=None, state_bits=None)
            for shape in shapes or self._open_shapes()
        ]
        self._try_all(shapes, 0.0, 0.7)
        likeliest = sorted(self._predicted, key=self._predicted.__getitem__)
        refined = likeliest[:_REFINED] if self._best else likeliest
        self._try_all([other for shape in refined for other in self._variants(shape)], 0.7, 1.0)
        if self._best is None:
            raise self._refusal(shapes)
        made, quality = self._best
        return made, dataclasses.replace(quality, is_complete=not self._progress.should_settle)

    def _open_shapes(self) -> list[RealizationSettings]:
        asked, shapes = self._asked, shapes_for(self._design, self._asked)
        if asked.structure == AUTOMATIC:
            return shapes
        if asked.section_form != RealizationSettings.section_form:
            return [asked]
        return [shape for shape in shapes if shape.structure == asked.structure] or [asked]

    def _variants(self, shape: RealizationSettings) -> Iterator[RealizationSettings]:
        poles = len(self._design.filter.feedback_poles)
        if shape.section_order is SectionOrder.DESIGNED and poles > 2:
            yield dataclasses.replace(shape, section_order=SectionOrder.REVERSED)
            if poles > 4:
                yield dataclasses.replace(shape, section_order=SectionOrder.INTERLEAVED)
        if shape.scaling is Scaling.AUTO and poles:
            yield dataclasses.replace(shape, scaling=Scaling.L2)
        if shape.scaling is Scaling.AUTO and self._best is None:  # it costs bits, but mends any overflow
            yield dataclasses.replace(shape, scaling=Scaling.SAFE)

    def _try_all(self, shapes: list[RealizationSettings], start: float, end: float) -> None:
        for index, shape in enumerate(shapes):
            if self._best is not None and (self._progress.should_settle or self._builder.work > _MOST_WORK):
                return
            self._fraction = start + (end - start) * index / len(shapes)
            try:
                self._try(shape)
            except SpecError as error:
                self._first_error = self._first_error or error

    def _step(self, shape: RealizationSettings) -> None:
        best = f"; best so far {self._best[1].area:,} bit cells" if self._best else ""
        self._progress.step(f"Trying {shape_words(shape)}{best}", self._fraction)

    def _try(self, shape: RealizationSettings) -> None:
        filter_at = cache(partial(self._filter, shape))
        # A structure that cannot hold the filter says why here, and not once for each width.
        self._builder.graph(dataclasses.replace(shape.at_one_width, coefficient_bits=_COEFFICIENT_WIDTHS[-1]))
        plans, queue = self._plans(shape, filter_at), list[tuple[int, int, int]]()

        def add(wanted: Iterator[tuple[int, int]]) -> None:
            for bits, state_bits in wanted:
                try:
                    area = area_of(self._builder.graph(_in_widths(shape, bits, state_bits)))
                except SpecError:  # the safe scaling may need wider states, and an accumulator narrower
                    if state_bits < _WIDEST_STATE and shape.scaling is Scaling.SAFE:
                        add(iter([(bits, state_bits + 1)]))
                    continue
                heapq.heappush(queue, (area, bits, state_bits))

        reached: dict[int, float] = {}  # for each coefficient width, the SNR of its last run
        add(islice(plans, _WIDTHS_AT_ONCE))
        if queue:
            self._predicted[shape] = queue[0][0]
        for _ in range(_MOST_RUNS):
            if not queue or (self._best is not None and queue[0][0] >= self._best[1].area):
                return
            self._step(shape)
            area, bits, state_bits = heapq.heappop(queue)
            how, filter = _in_widths(shape, bits, state_bits), filter_at(bits)
            assert filter is not None
            more = self._confirm(how, filter, area, reached)
            if more is None:
                return
            if more and state_bits < _WIDEST_STATE and self._states_matter:
                wider = min(state_bits + more, _WIDEST_STATE)
                # What these states cannot do, they will hardly do with other coefficients.
                others = [(other, max(states, wider)) for _, other, states in queue]
                queue.clear()
                add(iter([(bits, wider), *others]))
            else:
                add(islice(plans, 1))

    @property
    def _states_matter(self) -> bool:
        """Plain taps store nothing but the samples, and a CIC stage has registers of its own."""
        stages = [leaf for _, leaf in leaves(self._design.unpacked)]
        return len(stages) != 1 or stages[0].filter.taps is None

    def _confirm(
        self, how: RealizationSettings, filter: Filter, area: int, reached: dict[int, float]
    ) -> int | None:
        """How many more state bits it needs: 0 if its coefficients fail, None if the shape is done."""
        snr_db = self._tones.snr_db(self._builder.graph(how), filter, self._progress, self._target_db)
        before, reached[how.coefficient_bits] = reached.get(how.coefficient_bits), snr_db
        if snr_db < self._target_db:
            if before is not None and abs(snr_db - before) < _NO_GAIN_DB:  # so the states are not at fault
                return 0
            return math.ceil(min((self._target_db - snr_db) / 6.02, 4))
        made = self._judge(how)
        if made.coefficient_report.meets_spec is False or not made.report.stable:
            return 0
        if made.report.meets_spec is False or made.remedy is not None:
            added = made.report.warnings[len(made.coefficient_report.warnings) :]
            self._obstacle = added[0] if added else self._obstacle
            if made.remedy is None:
                return 4
            more = made.remedy.how.data_bits - how.data_bits
            more = max(more, (made.remedy.how.state_bits or 0) - (how.state_bits or how.data_bits))
            return min(more, 2) if more > 0 else None  # no width mends an overflow
        best = self._best = made, Quality(self._asked, snr_db, area)
        self._progress.offer(lambda _: best)
        return None

    def _filter(self, shape: RealizationSettings, bits: int) -> Filter | None:
        self._step(shape)
        try:
            filter = self._builder.filter(dataclasses.replace(shape, coefficient_bits=bits))
        except SpecError:
            return None
        return filter if filter.is_stable else None

    def _plans(
        self, shape: RealizationSettings, filter_at: Callable[[int], Filter | None]
    ) -> Iterator[tuple[int, int]]:
        """Each coefficient width that could do, with the narrowest states that the model allows it."""

        @cache
        def room(bits: int) -> float:
            """The noise power that the coefficients' error leaves room for."""
            filter = filter_at(bits)
            return -math.inf if filter is None else float(np.min(self._allowed - self._tones.errors(filter)))

        floor, report = output_noise(shape.data_bits), self._design.report
        first = bisect_left(_COEFFICIENT_WIDTHS, True, key=lambda bits: room(bits) > floor)
        model: _Model | None = None
        # One more bit can make a filter worse, so the bisection may have passed a width that will do.
        for bits in _COEFFICIENT_WIDTHS[max(first - 2, 0) :]:
            filter = filter_at(bits)
            if filter is None or not room(bits) > floor or self._plainly_misses(filter):
                continue
            if not self._states_matter:
                yield bits, shape.data_bits
                continue
            model = model or self._model(shape, bits)
            most = min(room(bits), max(tolerance_of(report, passbands_only=False) ** 2 / 2, 1.1 * floor))
            fitting = (width for width in _STATE_WIDTHS if model.allows(width, most))
            if (state_bits := next(fitting, None)) is not None:
                yield bits, state_bits

    def _model(self, shape: RealizationSettings, bits: int) -> "_Model":
        """From two widths of state, since each bit quarters the part of the noise that is the states'."""
        self._step(shape)
        wide = min(shape.data_bits + 8, _widest_state(shape))
        narrow = max(wide - 4, _NARROWEST_STATE)
        graphs = [self._builder.graph(_in_widths(shape.at_one_width, bits, n)) for n in (narrow, wide)]
        powers = [predicted_noise(graph).power for graph in graphs]
        scaled = max(powers[0] - powers[1], 0.0) / (4.0**-narrow - 4.0**-wide)
        last_rounding = output_noise(shape.data_bits)
        others = max(powers[1] - scaled * 4.0**-wide - (last_rounding if wide > shape.data_bits else 0), 0.0)
        dead_band = dead_band_of(graphs[1]) * 2.0**wide / allowed_dead_band(self._design.report, shape)
        return _Model(shape.data_bits, scaled, others, dead_band)

    def _refusal(self, shapes: list[RealizationSettings]) -> SpecError:
        reached, is_built = -math.inf, False
        for shape in shapes:
            filter = self._filter(shape, _COEFFICIENT_WIDTHS[-1])
            how = _in_widths(shape, _COEFFICIENT_WIDTHS[-1], _widest_state(shape))
            try:
                if filter is not None:
                    reached = max(
                        reached, self._tones.snr_db(self._builder.graph(how), filter, self._progress, reached)
                    )
                    is_built = True
            except SpecError as error:
                self._first_error = self._first_error or error
        if not is_built and self._first_error is not None:
            return self._first_error
        if reached < self._target_db:
            figure = (
                f"at most {max(math.floor(reached - _UNTRIED_DB), 0)} dB"
                if math.isfinite(reached)
                else "nothing"
            )
            return SpecError(
                "snr_db",
                f"the widest states and coefficients give {figure} here; "
                "ask for that or less, choose another structure, or lower the sample rate.",
            )
        if self._obstacle:
            return SpecError("snr_db", f"the SNR can be had, but not within the spec. {self._obstacle}")
        return SpecError(
            "snr_db",
            "the SNR can be had, but the design lies so near its limits that any rounding breaks one; "
            "leave room for rounding in the design.",
        )


def _in_widths(shape: RealizationSettings, bits: int, state_bits: int) -> RealizationSettings:
    stored_bits = None if state_bits == shape.data_bits else max(state_bits, _NARROWEST_STATE)
    return dataclasses.replace(shape, coefficient_bits=bits, state_bits=stored_bits)


def _widest_state(shape: RealizationSettings) -> int:
    return max(min(_WIDEST_STATE, shape.accumulator_bits - _GUARD_BITS), _NARROWEST_STATE + 1)


@dataclass(frozen=True)
class _Model:
    """How a structure's noise and dead band follow the width of its states."""

    data_bits: int
    scaled: float  # the states' noise, times 4 to the power of their width
    others: float  # the noise that no width changes, without that of the last rounding
    dead_band: float  # as a share of what is allowed, times 2 to the power of the width

    def allows(self, state_bits: int, most_noise: float) -> bool:
        last_rounding = output_noise(self.data_bits) if state_bits > self.data_bits else 0.0
        noise = self.scaled * 4.0**-state_bits + self.others + last_rounding
        return noise <= most_noise and self.dead_band <= 2.0**state_bits

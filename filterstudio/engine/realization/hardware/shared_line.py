"""A long or polyphase FIR filter on a few multipliers, with its samples in a circular memory."""

import math
from dataclasses import dataclass, replace

from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.polyphase import Polyphase
from filterstudio.engine.realization.hardware.arithmetic import Tap, taps_of
from filterstudio.engine.realization.hardware.counters import one_more, output_phase, stepping
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.pipeline import Pipeline, Staged, Stream
from filterstudio.engine.realization.hardware.sequencer import accumulated
from filterstudio.engine.realization.hardware.statements import Term
from filterstudio.engine.realization.hardware.words import (
    ZERO,
    Word,
    all_of,
    constant,
    equal,
    less,
    limits_of,
    negated,
)

_LANE_STAGES = 5  # look the lag up, form the address, read, add a pair, multiply
_SPARE_WORDS = 4  # inputs go on coming in while the last reads of an output are on their way


@dataclass(frozen=True, eq=False)
class SharedLine:
    filter: Polyphase
    phases: dict[int, list[Tap]]  # with lags that count inputs
    multipliers: int

    @staticmethod
    def within(filter: Polyphase, clocks: int) -> "SharedLine":
        """On the fewest multipliers that compute an output in so many clocks."""
        phases: dict[int, list[Tap]] = {phase: [] for phase in filter.phases}
        shift = next((products.right_shift for products in filter.section.products(filter.node)), 0)
        for tap in taps_of(filter.section, filter.node):
            if (
                phase := tap.lag % filter.up
            ) in phases:  # all the taps keep one shift, and so need no shifter
                gain = tap.gain << (shift - tap.right_shift)
                phases[phase].append(replace(tap, lag=tap.lag // filter.up, gain=gain, right_shift=shift))
        return SharedLine(filter, phases, max(math.ceil(max(map(len, phases.values())) / clocks), 1))

    @property
    def up(self) -> int:
        return self.filter.up

    @property
    def down(self) -> int:
        return self.filter.down

    @property
    def interval(self) -> int:
        """The least time between outputs."""
        return max(math.ceil(max(map(len, self.phases.values())) / self.multipliers), 1)


class LineLogic:
    def __init__(self, net: Netlist, line: SharedLine, stream: Stream, spacing: int) -> None:
        self._net, self._line, node = net, line, line.filter.node
        phase, due = output_phase(net, line.up, line.down, stream.valid, spacing)
        step = stepping(net, due, line.interval)
        self._keep(stream)
        # An output reads the line as it was at its start.
        self._end = net.delayed(net.held("end", self._next_address, due))
        self._known = net.delayed(net.held("known", self._count, due))
        self._step_bits = line.interval.bit_length()
        self._index = step
        if line.up > 1:
            page = net.held("page", replace(phase, high=line.up - 1), due)
            self._index = net.sum("index", [page.shifted(-self._step_bits), step])
        terms = [self._lane(lane) for lane in range(line.multipliers)]
        stage = _LANE_STAGES + (len(terms) - 1).bit_length()
        is_first = Pipeline(net, equal(step, 1), 0, is_cut=True).valid(stage)
        total = accumulated(net, terms, is_first, fixed(node.accumulator).bits)
        ending = Pipeline(net, equal(step, line.interval), stream.latency + 1 + line.interval, is_cut=True)
        self.output = ending.output(ending.stored(node, [Staged(total, stage + 1)]))

    def _keep(self, stream: Stream) -> None:
        """A memory has no reset, so a count says how much of it has been written."""
        net, line, length = self._net, self._line, self._line.filter.history + 1
        words = length + math.ceil(line.down / line.up) + _SPARE_WORDS
        self._next_address = net.register("address", *limits_of((words - 1).bit_length()))
        net.drive(self._next_address, one_more(net, self._next_address), stream.valid)
        self._count = net.register("count", 0, length)
        is_filling = negated(equal(self._count, length))
        net.drive(self._count, one_more(net, self._count), all_of(stream.valid, is_filling))
        self._memory = net.memory("samples", stream.data, self._next_address, stream.valid)

    def _looked_up(self, hint: str, entries: dict[int, int]) -> Word:
        words = {index: constant(value) for index, value in entries.items()}
        return self._net.delayed(self._net.table(hint, self._index, words))

    def _samples(self, lags: dict[int, int]) -> Word:
        """Three clocks later; zero where there is no lag, or the lag reaches back past the reset."""
        net = self._net
        age = self._looked_up("age", {index: lag + 1 for index, lag in lags.items()})
        address = net.delayed(net.sum("from", [self._end, Term(age, -1)], self._end.bits))
        is_there = all_of(negated(equal(age, 0)), negated(less(self._known, age)))
        is_there = Pipeline(net, is_there, 0, is_cut=True).valid(2)
        return net.choice("sample", [(is_there, net.read("read", self._memory, address))], ZERO)

    def _lane(self, lane: int) -> Word:
        net, line = self._net, self._line
        taps = {
            (phase << self._step_bits) + step: tap
            for phase, row in line.phases.items()
            for step, tap in enumerate(row[lane :: line.multipliers], 1)
        }
        if not taps:
            return ZERO
        pair = [Term(self._samples({index: tap.lag for index, tap in taps.items()}))]
        for sign in sorted({tap.mirror for tap in taps.values()} - {0}):
            far = {index: tap.mirror_lag for index, tap in taps.items() if tap.mirror == sign}
            pair.append(Term(self._samples(far), sign))
        gain = self._looked_up("gain", {index: tap.gain for index, tap in taps.items()})
        for _ in range(_LANE_STAGES - 2):
            gain = net.delayed(gain)
        product = net.product("product", gain, net.delayed(net.sum("pair", pair)))
        return net.delayed(product).shifted(next(iter(taps.values())).right_shift)

"""The logic of a row of steps. Each ends in a register."""

from filterstudio.engine.core.progress import Progress
from filterstudio.engine.realization.graph.graph import Downsample, Upsample
from filterstudio.engine.realization.graph.polyphase import Polyphase
from filterstudio.engine.realization.graph.section import Section
from filterstudio.engine.realization.hardware.arithmetic import adder_of
from filterstudio.engine.realization.hardware.counters import counted_down, one_less, paced
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.pipeline import Pipeline, Staged, Stream
from filterstudio.engine.realization.hardware.pipelined import pipelined_section
from filterstudio.engine.realization.hardware.polyphase import decimator, interpolator
from filterstudio.engine.realization.hardware.program import Program
from filterstudio.engine.realization.hardware.sections import direct_section
from filterstudio.engine.realization.hardware.sequencer import Sequencer
from filterstudio.engine.realization.hardware.settings import Architecture
from filterstudio.engine.realization.hardware.shared_line import LineLogic, SharedLine
from filterstudio.engine.realization.hardware.steps import Branches, Step, Steps, clocks_after, clocks_before
from filterstudio.engine.realization.hardware.words import ZERO, all_of, constant, equal, negated


class ChainLogic:
    def __init__(self, net: Netlist, architecture: Architecture, progress: Progress) -> None:
        self._net, self._progress = net, progress
        self._is_cut, self._is_shared = architecture.is_pipelined, architecture is Architecture.SHARED
        self.spread = 0  # at most so many clocks lie between an input's first output and its last

    def through(self, steps: Steps, stream: Stream, clocks_in: int, clocks_out: int) -> Stream:
        """Outputs go as fast as what follows can take them; with shared multipliers, evenly spread."""
        for index, step in enumerate(steps):
            self._progress.step("Laying out the logic")
            following = clocks_after([step], clocks_in)
            if isinstance(step, Section):
                self._net.begin("a section")
                stream = (pipelined_section if self._is_cut else direct_section)(self._net, step, stream)
                continue
            spacing = following if self._is_shared else clocks_before(steps[index + 1 :], clocks_out)
            if isinstance(step, Branches):
                stream = self._sum(
                    step, [self.through(part, stream, clocks_in, spacing) for part in step.parts]
                )
            else:
                stream = self._step(step, stream, spacing)
            clocks_in = following
        return stream

    def _step(self, step: Step, stream: Stream, spacing: int) -> Stream:
        net = self._net
        if isinstance(step, Downsample):
            return self._downsample(step.factor, stream)
        if isinstance(step, Upsample):
            self.spread += step.factor * spacing
            return self._upsample(step.factor, stream, spacing)
        if isinstance(step, Program):
            net.begin(f"sums in {step.interval} clocks, on shared multipliers")
            return Sequencer(net, step, stream).output
        assert isinstance(step, Polyphase | SharedLine)
        self.spread += step.up // step.down * spacing
        if isinstance(step, SharedLine):
            net.begin(f"taps in {step.interval} clocks from a memory, up {step.up} and down {step.down}")
            return LineLogic(net, step, stream, spacing if step.up > step.down else 1).output
        net.begin(f"a polyphase filter, up {step.up} and down {step.down}")
        if step.up == 1:
            return decimator(net, step, stream, is_cut=self._is_cut)
        return interpolator(net, step, stream, spacing, is_cut=self._is_cut)

    def _downsample(self, factor: int, stream: Stream) -> Stream:
        net = self._net
        net.begin(f"keep one sample in {factor}")
        is_kept = all_of(stream.valid, equal(counted_down(net, factor, stream.valid), 0))
        data = net.held("data", stream.data, stream.valid)
        return Stream(data, net.delayed_flag("valid", is_kept), stream.latency + 1)

    def _upsample(self, factor: int, stream: Stream, spacing: int) -> Stream:
        net = self._net
        net.begin(f"follow each sample with zeros, to {factor} times the rate")
        zeros = net.register("zeros", 0, factor - 1)
        due = paced(net, negated(equal(zeros, 0)), spacing, at_once=stream.valid)
        net.drive(
            zeros, net.choice("to_send", [(stream.valid, constant(factor - 1))], one_less(net, zeros)), due
        )
        sample = net.choice("sample", [(stream.valid, stream.data)], ZERO)
        return Pipeline(net, due, stream.latency, is_cut=False).output(Staged(sample))

    def _sum(self, branches: Branches, ends: list[Stream]) -> Stream:
        self._net.begin("the sum of the branches")
        last, (node, shift) = max(ends, key=lambda end: end.latency), adder_of(branches.parallel)
        pipeline = Pipeline(self._net, last.valid, last.latency, is_cut=self._is_cut)
        words = [pipeline.at(Staged(end.data, end.latency), last.latency).word for end in ends]
        return pipeline.output(pipeline.stored(node, [Staged(word.shifted(-shift)) for word in words]))

"""Polyphase filters, whose multipliers are shared among the phases and take a new coefficient with each."""

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.polyphase import Polyphase
from filterstudio.engine.realization.hardware.counters import counted_down, output_phase
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.pipeline import Pipeline, Staged, Stream
from filterstudio.engine.realization.hardware.words import ZERO, Word, all_of, constant, equal, limits_of


def multipliers(step: Polyphase) -> int:
    return int(_taps_by_phase(step).any(axis=1).sum())


def _taps_by_phase(step: Polyphase) -> Array:
    """A row for each multiplier. Going down alone, the phases are the inputs'; otherwise, the outputs'."""
    phases = step.down if step.up == 1 else step.up
    taps = np.zeros((step.branch.reach // phases + 1, phases), np.int64)
    for products in step.section.products(step.node):
        taps.ravel()[products.lags] = products.gains
    return taps


def _products(pipeline: Pipeline, step: Polyphase, phase: Word, samples: list[Word]) -> list[Staged]:
    net, found = pipeline.net, []
    phases = range(step.down) if step.up == 1 else step.phases
    shift = next((products.right_shift for products in step.section.products(step.node)), 0)
    for row, (taps, sample) in enumerate(zip(_taps_by_phase(step).tolist(), samples, strict=True)):
        gain = pipeline.cut(net.table(f"c{row}", phase, {k: constant(taps[k]) for k in phases}), 0)
        product = net.product(f"product{row}", gain.word, pipeline.at(Staged(sample), gain.stage).word)
        found.append(pipeline.cut(product.shifted(shift), gain.stage))
    return found


def decimator(net: Netlist, step: Polyphase, stream: Stream, *, is_cut: bool) -> Stream:
    """Each input is added to every output that it reaches. The phase counts down to the next of those."""
    phase, bits = counted_down(net, step.down, stream.valid), fixed(step.node.accumulator).bits
    inputs = Pipeline(net, stream.valid, stream.latency, is_cut=is_cut)
    outputs = Pipeline(net, all_of(stream.valid, equal(phase, 0)), stream.latency, is_cut=is_cut)
    products = _products(inputs, step, phase, [stream.data] * len(_taps_by_phase(step)))
    stage, total = products[0].stage, ZERO
    for row, product in reversed(list(enumerate(products))):
        held, later = net.register(f"held{row}", *limits_of(bits)), total
        total = net.sum(f"sum{row}", [held, product.word], bits)
        net.drive(held, net.choice(f"next{row}", [(outputs.valid(stage), later)], total), inputs.valid(stage))
    return outputs.output(outputs.stored(step.node, [outputs.cut(total, stage)]))


def interpolator(net: Netlist, step: Polyphase, stream: Stream, spacing: int, *, is_cut: bool) -> Stream:
    """The inputs lie in a line, and each output has a clock to itself."""
    line = [stream.data]
    for row in range(len(_taps_by_phase(step))):
        line.append(net.held(f"x{row}", line[-1], stream.valid))
    phase, due = output_phase(net, step.up, step.down, stream.valid, spacing)
    pipeline = Pipeline(net, due, stream.latency + 1, is_cut=is_cut)
    return pipeline.output(pipeline.stored(step.node, _products(pipeline, step, phase, line[1:])))

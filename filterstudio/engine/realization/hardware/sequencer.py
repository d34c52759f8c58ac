"""The logic that follows a program: lanes, one accumulator, and a line of registers for each value."""

from dataclasses import replace

from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.graph.section import INPUT, Node
from filterstudio.engine.realization.hardware.arithmetic import Tap, fitted, rounded
from filterstudio.engine.realization.hardware.counters import stepping
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.pipeline import Stream
from filterstudio.engine.realization.hardware.program import STORE_STAGES, Program
from filterstudio.engine.realization.hardware.statements import Term
from filterstudio.engine.realization.hardware.words import (
    ZERO,
    Flag,
    Word,
    any_of,
    constant,
    equal,
    is_negative,
    limits_of,
)


def accumulated(net: Netlist, terms: list[Word], is_first: Flag, bits: int) -> Word:
    """Adds the terms by pairs, a clock for each level, and then to the sum so far."""
    while len(terms) > 1:
        terms = [net.delayed(net.sum("lanes", terms[k : k + 2], bits)) for k in range(0, len(terms), 2)]
    total = net.register("accumulator", *limits_of(bits))
    kept = net.choice("kept", [(is_first, ZERO)], total)
    net.drive(total, net.sum("total", [kept, terms[0]], bits), reset=None)
    return total


class Sequencer:
    def __init__(self, net: Netlist, program: Program, stream: Stream) -> None:
        self._net, self._program, nodes = net, program, [node for node, _ in program.sums.nodes]
        self._steps = [stepping(net, stream.valid, program.last_step)]  # as each stage sees them
        for stage in range(1, program.sum_stage + STORE_STAGES):
            self._steps.append(net.held(f"step{stage}", self._steps[-1], enable=True))
        self._lines = self._registers(
            {INPUT: stream.data.bits} | {n.name: fixed(n.format).bits for n in nodes}
        )
        self._store(INPUT, stream.data, stream.valid)
        terms = [self._lane(lane, multiplies=k < program.multipliers) for k, lane in enumerate(program.lanes)]
        starts = (equal(self._steps[program.sum_stage - 1], steps[0]) for steps in program.steps.values())
        is_first = net.delayed_flag("first", any_of(*starts))
        total = accumulated(net, terms, is_first, max(fixed(node.accumulator).bits for node in nodes))
        results: dict[Node, Word] = {}  # nodes that round alike share the logic for it
        stores: dict[str, Flag] = {}
        for node in nodes:
            kind = replace(node, name="result", branches=(), place=None)
            if kind not in results:
                results[kind] = fitted(net, kind, net.delayed(rounded(net, kind, total)))
            is_done = equal(self._steps[-1], program.steps[node.name][-1])
            stores[node.name] = net.delayed_flag(f"store_{node.name}", is_done)
            self._store(node.name, results[kind], stores[node.name])
        name = program.sums.output
        valid = net.delayed_flag("valid", stores.get(name, stream.valid))
        self.output = Stream(self._lines[name][0], valid, stream.latency + program.stored_at[name] + 1)

    def _registers(self, widths: dict[str, int]) -> dict[str, list[Word]]:
        oldest = dict.fromkeys(widths, 0)
        for _, taps in self._program.sums.nodes:
            for tap in taps:
                oldest[tap.source] = max(oldest[tap.source], tap.lag, tap.mirror_lag)
        return {
            name: [self._net.register(f"{name}_z{lag}", *limits_of(bits)) for lag in range(oldest[name] + 1)]
            for name, bits in widths.items()
        }

    def _store(self, name: str, value: Word, enable: Flag) -> None:
        for register, following in zip(self._lines[name], [value, *self._lines[name]], strict=False):
            self._net.drive(register, following, enable)

    def _sample(self, tap: Tap, lag: int, step: int) -> Word:
        return self._lines[tap.source][self._program.place_in_line(tap.source, lag, step)]

    def _picked(self, hint: str, stage: int, entries: dict[int, Word]) -> Word:
        return self._net.delayed(self._net.table(hint, self._steps[stage], entries))

    def _lane(self, lane: dict[int, Tap], *, multiplies: bool) -> Word:
        net, program = self._net, self._program
        sample = self._picked(
            "sample", 0, {step: self._sample(tap, tap.lag, step) for step, tap in lane.items()}
        )
        if program.is_folded:
            pair = [Term(sample)]
            for sign in (1, -1):
                far = {
                    k: self._sample(tap, tap.mirror_lag, k) for k, tap in lane.items() if tap.mirror == sign
                }
                pair.append(Term(self._picked("mirrored", 0, far), sign))
            sample = net.delayed(net.sum("pair", pair))
        stage = program.lane_stages - 1  # at which the product is there
        gain = self._picked("gain", stage - 2, {step: constant(tap.gain) for step, tap in lane.items()})
        if multiplies:
            product = net.product("product", gain, sample)
        else:
            negative = net.sum("negative", [Term(sample, -1)])
            product = net.choice("signed", [(gain.low < 0 and is_negative(gain), negative)], sample)
        product, shifts = net.delayed(product), {tap.right_shift for tap in lane.values()}
        if len(shifts) == 1:
            return net.delayed(product.shifted(shifts.pop()))
        return self._picked(
            "aligned", stage, {k: product.shifted(tap.right_shift) for k, tap in lane.items()}
        )

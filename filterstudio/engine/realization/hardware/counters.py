"""The counters that pace a change of rate, and that step through a shared multiplier's work."""

from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.words import (
    ONE,
    ZERO,
    Flag,
    Word,
    all_of,
    any_of,
    constant,
    equal,
    less,
)


def one_less(net: Netlist, counter: Word) -> Word:
    return net.sum("less", [counter, constant(-1)], counter.bits)


def one_more(net: Netlist, counter: Word) -> Word:
    return net.sum("more", [counter, ONE], counter.bits)


def counted_down(net: Netlist, period: int, valid: Flag) -> Word:
    """Zero at the first sample, and at each `period`th after it."""
    phase = net.register("phase", 0, period - 1)
    following = net.choice("next_phase", [(equal(phase, 0), constant(period - 1))], one_less(net, phase))
    net.drive(phase, following, valid)
    return phase


def paced(net: Netlist, wanted: Flag, spacing: int, at_once: Flag = False) -> Flag:
    """`wanted`, but no sooner than `spacing` clocks after the last time."""
    if spacing == 1:
        return net.flag("due", any_of(at_once, wanted))
    wait = net.register("wait", 0, spacing - 1)
    due = net.flag("due", any_of(at_once, all_of(wanted, equal(wait, 0))))
    cases = [(due, constant(spacing - 1)), (equal(wait, 0), ZERO)]
    net.drive(wait, net.choice("next_wait", cases, one_less(net, wait)))
    return due


def output_phase(net: Netlist, up: int, down: int, valid: Flag, spacing: int) -> tuple[Word, Flag]:
    """The phase runs through the outputs that are due before the next input, from a clock after each."""
    phase = net.register("phase", 0, up + down)
    due = paced(net, less(phase, constant(up)), spacing)
    cases = [(all_of(due, valid), constant(down - up)), (due, constant(down)), (valid, constant(-up))]
    following = net.sum("next_phase", [phase, net.choice("advance", cases, ZERO)], phase.bits)
    net.drive(phase, following, reset=constant(up))
    return phase, due


def stepping(net: Netlist, start: Flag, last: int) -> Word:
    """It counts from 1 to `last` after each start, and rests at 0."""
    step = net.register("step", 0, last)
    cases = [(start, ONE), (any_of(equal(step, 0), equal(step, last)), ZERO)]
    net.drive(step, net.choice("next_step", cases, one_more(net, step)))
    return step

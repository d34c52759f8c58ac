"""A module's ports, and the registers between them and the filter."""

from collections.abc import Callable

from filterstudio.engine.realization.hardware.counters import one_less
from filterstudio.engine.realization.hardware.netlist import Netlist, whole
from filterstudio.engine.realization.hardware.pipeline import Stream
from filterstudio.engine.realization.hardware.statements import Port
from filterstudio.engine.realization.hardware.words import (
    ZERO,
    Flag,
    Signal,
    Word,
    all_of,
    any_of,
    constant,
    equal,
    negated,
)

Core = Callable[[Netlist, Stream], Stream]


def _flags(*names: str) -> list[Signal]:
    return [Signal(name, is_flag=True) for name in names]


def _registered(net: Netlist, data: Word, valid: Flag) -> Stream:
    return Stream(net.delayed(data), net.delayed_flag("valid", valid), 1)


def with_valid_flags(core: Core, bits: tuple[int, int], *, is_registered: bool) -> tuple[Netlist, int]:
    """The netlist and its latency. `bits` are those of the input and of the output."""
    clock, reset, valid, out_valid = _flags("clk", "rst", "in_valid", "out_valid")
    net, data = Netlist(clock, reset), Signal("in_data", bits[0])
    stream = Stream(whole(data), valid)
    if is_registered:
        net.begin("the input's register")
        stream = _registered(net, stream.data, valid)
    output = core(net, stream)
    net.ports = [
        *map(Port, (clock, reset, valid, data)),
        Port(out_valid, output.valid),
        Port(Signal("out_data", bits[1]), output.data),
    ]
    return net, output.latency


def with_axi_stream(core: Core, bits: tuple[int, int], clocks_per_sample: int) -> tuple[Netlist, int]:
    """An output that is not taken goes to a spare register, and the whole filter halts while that is full."""
    clock, reset, valid, ready = _flags("aclk", "aresetn", "s_axis_tvalid", "s_axis_tready")
    out_valid, out_ready = _flags("m_axis_tvalid", "m_axis_tready")
    in_bus, out_bus = (-(-width // 8) * 8 for width in bits)  # the protocol counts in bytes
    net, data = Netlist(clock, negated(reset)), Signal("s_axis_tdata", in_bus, is_bus=True)
    net.begin("the input's register")
    is_ready, is_halted = net.flag_register("ready"), net.flag_register("halted")
    is_taken, running = net.flag("taken", all_of(valid, is_ready)), negated(is_halted)
    net.running = running
    output = core(net, _registered(net, whole(data).wrapped(bits[0]), is_taken))
    net.running = True

    net.begin("the handshakes")
    is_offered = net.flag_register("offered")
    is_free = net.flag("free", any_of(negated(is_offered), out_ready))
    has_output = any_of(is_halted, output.valid)
    spare = net.held("spare", output.data, running)
    offer = net.held("offer", net.choice("oldest", [(is_halted, spare)], output.data), is_free)
    net.drive_flag(is_offered, has_output, is_free)
    will_halt = net.flag("will_halt", all_of(negated(is_free), has_output))
    net.drive_flag(is_halted, will_halt)
    net.drive_flag(
        is_ready, all_of(negated(will_halt), _has_waited(net, clocks_per_sample, is_taken, is_halted))
    )
    net.ports = [
        *map(Port, (clock, reset, valid)),
        Port(ready, is_ready),
        Port(data),
        Port(out_valid, is_offered),
        Port(out_ready),
        Port(Signal("m_axis_tdata", out_bus, is_bus=True), offer),
    ]
    return net, output.latency + 1


def _has_waited(net: Netlist, clocks: int, is_taken: Flag, is_halted: Flag) -> Flag:
    """Whether the filter can take an input at the next clock. Time for which it is halted does not count."""
    if clocks == 1:
        return True
    wait = net.register("wait", 0, clocks - 1)
    cases = [(is_taken, constant(clocks - 1)), (is_halted, wait), (equal(wait, 0), ZERO)]
    following = net.choice("next_wait", cases, one_less(net, wait))
    net.drive(wait, following)
    return equal(following, 0)

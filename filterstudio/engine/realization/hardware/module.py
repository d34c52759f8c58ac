"""A whole graph as one module, and the timing that it promises."""

import math

from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.realization.graph.graph import Graph, input_format, output_format, sections
from filterstudio.engine.realization.graph.number_formats import fixed
from filterstudio.engine.realization.hardware.chain import ChainLogic
from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.pipeline import Stream
from filterstudio.engine.realization.hardware.ports import with_axi_stream, with_valid_flags
from filterstudio.engine.realization.hardware.settings import Architecture, HardwareSettings, Interface
from filterstudio.engine.realization.hardware.sharing import least_clocks, shared
from filterstudio.engine.realization.hardware.statements import Product, Wire
from filterstudio.engine.realization.hardware.steps import clocks_before, multipliers_in, steps_of

_MOST_MULTIPLIERS = 4096
_MOST_SHARED_COEFFICIENTS = 65_536
_AMPLE_CLOCKS = 1 << 60


class Module:
    """`latency` and `clocks_per_sample`, the least time between two inputs, are in clocks."""

    def __init__(
        self,
        graph: Graph,
        settings: HardwareSettings | None = None,
        fs: float | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.settings, self._progress = settings or HardwareSettings(), progress or Progress()
        architecture, self._steps = self.settings.architecture, steps_of(graph)
        self.clocks_per_sample = clocks_before(self._steps, 1)
        clocks = _clocks_given(self.settings.clock_hz, fs, self.clocks_per_sample)
        if architecture is Architecture.SHARED:
            _require_few_coefficients(graph)
            self._steps = shared(self._steps, clocks, self._progress)
            self.clocks_per_sample = least_clocks(self._steps)
        if multipliers_in(self._steps) > _MOST_MULTIPLIERS:
            raise FilterStudioError(
                f"Verilog and VHDL are limited to {_MOST_MULTIPLIERS:,} multipliers; "
                "share them with a faster clock, or export a .coe file."
            )
        bits = fixed(input_format(graph)).bits, fixed(output_format(graph)).bits
        self._spread = 0
        if self.settings.interface is Interface.AXI_STREAM:
            self.netlist, self.latency = with_axi_stream(self._core, bits, self.clocks_per_sample)
        else:
            is_registered = architecture is not Architecture.DIRECT
            self.netlist, self.latency = with_valid_flags(self._core, bits, is_registered=is_registered)
        self.netlist.prune()
        self.input_bits, self.output_bits = (
            port.signal.bits for port in self.netlist.ports if not port.signal.is_flag
        )

    def _core(self, net: Netlist, stream: Stream) -> Stream:
        logic = ChainLogic(net, self.settings.architecture, self._progress)
        output = logic.through(self._steps, stream, self.clocks_per_sample, 1)
        self._spread = logic.spread
        return output

    @property
    def longest_silence(self) -> int:
        """After so many clocks with no sample in or out, a bench knows that nothing more is coming."""
        is_stalled = self.settings.interface is Interface.AXI_STREAM
        stalls = 12 * self.clocks_per_sample + 200 if is_stalled else 0  # the longest that a bench makes
        return self.latency + self._spread + self.clocks_per_sample + 4 + stalls

    @property
    def multipliers(self) -> int:
        """Those written as such. A constant that is made of shifts and adders needs none."""
        wires = (item for item in self.netlist.statements if isinstance(item, Wire))
        return sum(isinstance(wire.value, Product) for wire in wires)


def _clocks_given(clock_hz: float | None, fs: float | None, least: int) -> int:
    if clock_hz is None:
        return _AMPLE_CLOCKS
    if not fs:
        raise SpecError(
            "clock_hz", "the spec has no sample rate to hold it against; set fs, or give no clock."
        )
    clocks = math.floor(clock_hz / fs * (1 + 1e-12))
    if clocks < least:
        raise SpecError(
            "clock_hz",
            f"{clock_hz:,.12g} Hz is too slow for {fs:,.12g} samples a second, and can take "
            f"{clock_hz / least:,.12g}; use a clock of at least {least * fs:,.13g} Hz.",
        )
    return min(clocks, _AMPLE_CLOCKS)


def _require_few_coefficients(graph: Graph) -> None:
    count = sum(len(table.values) for section in sections(graph) for table in section.tables.values())
    if count > _MOST_SHARED_COEFFICIENTS:
        raise FilterStudioError(
            f"Shared multipliers are limited to {_MOST_SHARED_COEFFICIENTS:,} coefficients; "
            "export a .coe file."
        )

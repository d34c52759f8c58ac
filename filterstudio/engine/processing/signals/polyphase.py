"""Changing the rate with an FIR or a Farrow filter, computing only the outputs that are kept.

Time is counted in ticks of the high rate: inputs lie `up` ticks apart, and outputs `down`.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.lazy import cached_property
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import Derived, Samples
from filterstudio.engine.filters.farrow import Farrow
from filterstudio.engine.filters.filter import Filter

_VALUES_AT_ONCE = 1 << 17
_LARGEST_MATRICES = 1 << 22  # in all
_WIDEST_GROUP = 48


class Bank(ABC):
    """The taps for each place that an output can have between two inputs."""

    is_complex = False

    def __init__(self, width: int, up: int, down: int) -> None:
        self.width, self.up, self.down = width, up, down

    def outputs(self, block: Array, tick: int, count: int) -> Array:
        """`block` is (channels, frames). The first output lies `tick` after its first whole window."""
        result = np.empty((len(block), count), complex if self.is_complex else block.dtype)
        step = max(_VALUES_AT_ONCE // self.width, 1)
        for first in range(0, count, step):
            start, phase = divmod(tick + first * self.down, self.up)
            starts, phases = np.divmod(phase + self.down * np.arange(min(step, count - first)), self.up)
            windows = sliding_window_view(block, self.width, axis=1)[:, start + starts]
            result[:, first : first + step] = self._weighted(windows, phases)
        return result

    @abstractmethod
    def _weighted(self, windows: Array, phases: Array) -> Array:
        """`windows` is (channels, outputs, width), oldest first."""


class FarrowBank(Bank):
    def __init__(self, filter: Farrow, down: int) -> None:
        super().__init__(len(filter.matrix), filter.up, down)
        self._matrix = np.ascontiguousarray(filter.matrix[::-1])

    def _weighted(self, windows: Array, phases: Array) -> Array:
        branches, mu = np.moveaxis(windows @ self._matrix, 2, 0), phases / self.up
        result = branches[-1]
        for branch in branches[-2::-1]:
            result = result * mu + branch
        return result


class TapsBank(Bank):
    """Neighbouring outputs share most of their inputs, so a group of them is one product of matrices.

    The zeros in such a matrix waste a third of the work, and it is still ten times as quick as dot products.
    """

    def __init__(self, taps: Array, up: int, down: int) -> None:
        super().__init__(-(-len(taps) // up), up, down)
        self.is_complex = np.iscomplexobj(taps)
        self._phases = np.pad(up * taps, (0, -len(taps) % up)).reshape(-1, up).T[:, ::-1].copy()
        self._shared = math.gcd(up, down)
        self._matrices: dict[int, list[tuple[int, int, Array]]] = {}

    def _weighted(self, windows: Array, phases: Array) -> Array:
        return np.einsum("cnk,nk->cn", windows, self._phases[phases])

    @cached_property
    def _group(self) -> int:
        """How many outputs share a matrix."""
        wanted = max(round(0.4 * self.width * self.up / self.down), 4)
        return max(min(wanted, _WIDEST_GROUP, _LARGEST_MATRICES // (2 * self.width)), 1)

    @cached_property
    def _cycle(self) -> int:
        """After this many outputs the matrices repeat."""
        period = self.up // self._shared
        return period * max(self._group // period, 1)

    def outputs(self, block: Array, tick: int, count: int) -> Array:
        up, down, cycle = self.up, self.down, self._cycle
        reach = self.width + self._group * down // up + 1
        # BLAS takes rows of a signal in place only if they do not overlap.
        cycles = -(-reach * up // (cycle * down))
        row_outputs, row_inputs = cycles * cycle, cycles * cycle * down // up
        if count < max(row_outputs // 4, 32) or cycle * reach > 4 * _LARGEST_MATRICES:
            return super().outputs(block, tick, count)

        # A row starts at the phase that the matrices were made for, which may be some outputs early.
        shared = self._shared
        early = tick // shared * pow(down // shared, -1, up // shared) % (up // shared)
        start, phase = divmod(tick - early * down, up)
        rows = -(-(early + count) // row_outputs)
        padded = np.zeros((len(block), (rows + 1) * row_inputs + reach), block.dtype)
        kept = block[:, max(start, 0) : start + padded.shape[1]]
        padded[:, max(-start, 0) :][:, : kept.shape[1]] = kept

        result = np.empty((len(block), rows, row_outputs), complex if self.is_complex else block.dtype)
        for number in range(cycles):
            for first_output, first_input, matrix in self._matrices_from(phase):
                inputs = padded[:, number * cycle * down // up + first_input :][:, : rows * row_inputs]
                outputs = result[:, :, number * cycle + first_output :][:, :, : matrix.shape[1]]
                np.matmul(inputs.reshape(len(block), rows, -1)[:, :, : len(matrix)], matrix, out=outputs)
        return result.reshape(len(block), -1)[:, early : early + count]

    def _matrices_from(self, phase: int) -> list[tuple[int, int, Array]]:
        """For each group in a cycle: its first output, its first input, and a column of taps an output."""
        if phase not in self._matrices:
            found = []
            for group in np.array_split(np.arange(self._cycle), -(-self._cycle // self._group)):
                starts, phases = np.divmod(phase + group * self.down, self.up)
                matrix = np.zeros((starts[-1] - starts[0] + self.width, len(group)), self._phases.dtype)
                places = (starts - starts[0])[:, None] + np.arange(self.width)
                matrix[places, np.arange(len(group))[:, None]] = self._phases[phases]
                found.append((int(group[0]), int(starts[0]), matrix))
            self._matrices[phase] = found
        return self._matrices[phase]


def bank_for(filter: Filter, up: int, down: int) -> Bank | None:
    """None for a filter with feedback, which must compute every output."""
    if isinstance(filter, Farrow):
        return FarrowBank(filter, down)
    return None if filter.taps is None else TapsBank(filter.taps, up, down)


class Polyphase(Derived):
    """Output n is sample n * down + advance of the filtered, zero-stuffed signal."""

    def __init__(self, source: Samples, bank: Bank, advance: int, frames: int) -> None:
        overlap = bank.width * bank.up // bank.down
        super().__init__(source, frames, is_complex=source.is_complex or bank.is_complex, overlap=overlap)
        self._bank, self._advance = bank, advance

    @property
    def block_frames(self) -> int:
        return max(super().block_frames * self._bank.up // max(self._bank.down, self._bank.up), 16)

    def _read(self, start: int, stop: int, progress: Progress) -> Array:
        bank, pieces = self._bank, []
        # After a large fall in rate, a few outputs stand for more inputs than memory holds.
        step = max(4 * self.block_frames, 4 * self.overlap)
        for first in range(start, stop, step):
            count = min(step, stop - first)
            newest, tick = divmod(first * bank.down + self._advance, bank.up)
            last = newest + (tick + (count - 1) * bank.down) // bank.up
            progress.check()
            pieces.append(
                bank.outputs(self.source.read(newest - bank.width + 1, last + 1, progress), tick, count)
            )
        return pieces[0] if len(pieces) == 1 else np.hstack(pieces)

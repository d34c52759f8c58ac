"""Filtering a signal that arrives a block at a time."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.core.errors import FilterStudioError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.core.samples import InMemory, as_array, require_finite
from filterstudio.engine.filters.branches import Branches
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.multirate import Multirate, RateStep
from filterstudio.engine.processing.signals.convolution import FirMethod, convolved
from filterstudio.engine.processing.signals.filtering import require_stable
from filterstudio.engine.processing.signals.polyphase import Bank, bank_for
from filterstudio.engine.processing.signals.recursion import flush_denormals, program_for

Runner = Callable[[Array], Array]  # from a block of (frames, channels) to the next outputs


class Stream:
    """Make one with `Design.stream`. The first block after a reset settles the channels."""

    def __init__(self, filter: Filter) -> None:
        require_stable(filter)
        self._filter = filter
        self.reset()

    def reset(self) -> None:
        """Go back to rest.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 2})
        >>> stream = d.stream()
        >>> stream.process([8]).tolist()
        [4.0]
        >>> stream.reset()
        >>> stream.process([2]).tolist()
        [1.0]
        """
        self._run: Runner | None = None
        self._shape: tuple[int, ...] = ()
        self._seen = 0

    def process(self, block: ArrayLike) -> Array:
        """Filter the next block.

        Parameters
        ----------
        block
            Any number of samples, with time along axis 0.

        Returns
        -------
        numpy.ndarray
            The outputs that this block completes. Where the rate changes their number varies.

        Examples
        --------
        >>> import filterstudio
        >>> d = filterstudio.design({"method": "moving-average", "taps": 2})
        >>> d.stream().process([2, 4]).tolist()
        [1.0, 3.0]
        """
        samples = as_array(block)
        if self._run is not None and samples.shape[1:] != self._shape:
            raise FilterStudioError(
                f"The block's shape is {samples.shape}, where the first had {self._shape} after axis 0; "
                "keep the channels, or reset the stream."
            )
        is_complex = np.iscomplexobj(samples) or not self._filter.is_real
        if samples.size == 0:
            return np.zeros((0, *samples.shape[1:]), complex if is_complex else float)
        frames = samples.reshape(len(samples), -1).astype(complex if is_complex else float)
        require_finite(frames.T, self._seen)
        if self._run is None:
            self._run, self._shape = _runner(self._filter), samples.shape[1:]
        self._seen += len(frames)
        return self._run(frames).reshape(-1, *self._shape)


def _runner(filter: Filter) -> Runner:
    if isinstance(filter, Multirate):
        steps = list(map(_step_runner, filter.steps))
        return _Sum(steps) if filter.is_sum else partial(_in_turn, steps)
    if isinstance(filter, Branches):
        return _Sum(list(map(_runner, filter.branches)))
    if len(filter.stages) > 1:
        return partial(_in_turn, list(map(_runner, filter.stages)))
    return _Recursion(filter) if filter.taps is None else _Taps(filter.taps)


def _step_runner(step: RateStep) -> Runner:
    if step.up == step.down == 1:
        return _runner(step.filter)
    if bank := bank_for(step.filter, step.up, step.down):
        return _Polyphase(bank)
    return partial(_in_turn, [partial(_upsampled, step.up), _runner(step.filter), _Downsampler(step.down)])


def _in_turn(runners: list[Runner], block: Array) -> Array:
    for run in runners:
        block = run(block) if len(block) else block
    return block


def _upsampled(up: int, block: Array) -> Array:
    output = np.zeros((len(block) * up, block.shape[1]), block.dtype)
    output[::up] = up * block
    return output


class _Downsampler:
    def __init__(self, down: int) -> None:
        self._down, self._skip = down, 0

    def __call__(self, block: Array) -> Array:
        skip, self._skip = self._skip, (self._skip - len(block)) % self._down
        return block[skip :: self._down]


class _Sum:
    """A branch that goes down and up again runs ahead of the others, so its outputs wait for them."""

    def __init__(self, branches: list[Runner]) -> None:
        self._branches, self._waiting = branches, list[Array]()

    def __call__(self, block: Array) -> Array:
        earlier = self._waiting or [block[:0]] * len(self._branches)
        outputs = [np.vstack([kept, run(block)]) for kept, run in zip(earlier, self._branches, strict=True)]
        ready = min(map(len, outputs))
        self._waiting = [output[ready:] for output in outputs]
        return np.sum([output[:ready] for output in outputs], axis=0)


class _Taps:
    def __init__(self, taps: Array) -> None:
        self._taps, self._past = taps, _Past(len(taps) - 1)

    def __call__(self, block: Array) -> Array:
        known, progress = self._past.before(block), Progress()
        method = FirMethod.DIRECT if len(block) * len(self._taps) < 1 << 18 else FirMethod.SECTIONED
        filtered = convolved(InMemory(known), self._taps, len(known), method, progress)
        return filtered.read(len(self._taps) - 1, len(known), progress).T


class _Polyphase:
    def __init__(self, bank: Bank) -> None:
        self._bank, self._past = bank, _Past(bank.width - 1)
        self._next = 0  # the next output's place at the high rate, counted from the next block's start

    def __call__(self, block: Array) -> Array:
        up, down = self._bank.up, self._bank.down
        count = max(-(-(len(block) * up - self._next) // down), 0)
        output = self._bank.outputs(self._past.before(block).T, self._next, count)
        self._next += count * down - len(block) * up
        return output.T


class _Past:
    """The last samples that came in."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._samples: Array | None = None

    def before(self, block: Array) -> Array:
        past = np.zeros((self._length, block.shape[1])) if self._samples is None else self._samples
        known = np.vstack([past, block])
        self._samples = known[len(block) :]
        return known


class _Recursion:
    """Complex samples go through as two real ones each, so the state suits both kinds of block."""

    def __init__(self, filter: Filter) -> None:
        self._filter = filter
        self._parts: list[Runner] = []

    def __call__(self, block: Array) -> Array:
        if not self._filter.is_real:
            return self._part(0, block.shape[1])(block)
        output = self._part(0, block.shape[1])(block.real)
        if np.iscomplexobj(block) or len(self._parts) > 1:
            return output + 1j * self._part(1, block.shape[1])(block.imag)
        return output

    def _part(self, index: int, channels: int) -> Runner:
        if index == len(self._parts):
            program = program_for(self._filter, channels, not self._filter.is_real)
            state = program.at_rest()

            def run(block: Array) -> Array:
                output = program.run(block, state, Progress())
                flush_denormals(state)
                return output

            self._parts.append(run)
        return self._parts[index]

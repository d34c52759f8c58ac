"""The statements of a Python or MATLAB script that runs a whole graph, polyphase where the rate changes."""

from abc import ABC, abstractmethod
from itertools import count, groupby

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.realization.graph.graph import Downsample, Graph, Parallel, Step, Upsample
from filterstudio.engine.realization.graph.polyphase import Polyphase, polyphase_steps
from filterstudio.engine.realization.graph.section import Section
from filterstudio.engine.realization.graph.transfer import as_filter, difference_equation, polynomials
from filterstudio.engine.realization.passes.stand_ins import with_stand_ins


class Script(ABC):
    """Each statement changes a variable in place. The signal starts and ends in `y`."""

    def __init__(self, graph: Graph) -> None:
        self.tables: dict[str, Array] = {}
        self._sums = count(1)
        self.statements = self._series(with_stand_ins(graph), "y")

    def _table(self, kind: str, values: Array) -> str:
        name = f"{kind}_{len(self.tables) + 1}"
        self.tables[name] = values
        return name

    def _series(self, graph: Graph, y: str) -> list[str]:
        lines = []
        for are_sections, neighbours in groupby(polyphase_steps(graph), lambda step: _rows(step) is not None):
            steps = list(neighbours)
            if are_sections:
                rows = np.vstack([rows for rows in map(_rows, steps) if rows is not None])
                lines += self.sections(self._table("sections", rows), y)
            else:
                lines += [line for step in steps for line in self._step(step, y)]
        return lines

    def _step(self, step: Step | Polyphase, y: str) -> list[str]:
        if isinstance(step, Upsample):
            return self.upsampled(y, step.factor)
        if isinstance(step, Downsample):
            return self.downsampled(y, step.factor)
        if isinstance(step, Polyphase):
            taps = polynomials(step.section)[0]
            whole_phases = np.pad(taps, (0, -len(taps) % step.up))
            return self.polyphase(self._table("phases", whole_phases), y, step.up, step.down)
        if isinstance(step, Section):
            b, a = polynomials(step)
            return self.filtered(
                self._table("numerator", b), self._table("denominator", a) if len(a) > 1 else "1", y
            )
        number = next(self._sums)
        names = [f"branch_{number}_{place}" for place in range(1, len(step.parts) + 1)]
        lines = []
        for name, part in zip(names, step.parts, strict=True):
            lines += [self.assigned(name, y), *self._series(part, name)]
        return [*lines, *self.added(y, names, 2**step.shift)]

    @abstractmethod
    def assigned(self, name: str, value: str) -> str: ...

    @abstractmethod
    def sections(self, sos: str, y: str) -> list[str]: ...

    @abstractmethod
    def filtered(self, b: str, a: str, y: str) -> list[str]: ...

    @abstractmethod
    def polyphase(self, taps: str, y: str, up: int, down: int) -> list[str]: ...

    @abstractmethod
    def upsampled(self, y: str, up: int) -> list[str]: ...

    @abstractmethod
    def downsampled(self, y: str, down: int) -> list[str]: ...

    @abstractmethod
    def added(self, y: str, branches: list[str], gain: int) -> list[str]:
        """A branch that goes down and up again may end with a few more samples than the others."""


def _rows(step: Step | Polyphase) -> Array | None:
    """Second-order sections, unless the step is better run in another way."""
    if isinstance(step, Parallel) or not isinstance(step, Section):
        return None
    pair = difference_equation(step)
    if pair is None:
        return as_filter(step).sos  # a lattice: one long polynomial would not be the same filter
    if max(map(len, pair)) > 3:
        return None
    return np.concatenate([np.pad(part, (0, 3 - len(part))) for part in pair])[None]


def _scaled(total: str, gain: int) -> str:
    return total if gain == 1 else f"{gain} * ({total})"


class PythonScript(Script):
    def assigned(self, name: str, value: str) -> str:
        return f"{name} = {value}"

    def sections(self, sos: str, y: str) -> list[str]:
        return [f"{y} = signal.sosfilt({sos}, {y}, axis=0)"]

    def filtered(self, b: str, a: str, y: str) -> list[str]:
        return [f"{y} = signal.lfilter({b}, {a}, {y}, axis=0)"]

    def polyphase(self, taps: str, y: str, up: int, down: int) -> list[str]:
        return [
            f"{y} = signal.upfirdn({taps}, {y}, {up}, {down}, "
            f"axis=0)[: (len({y}) * {up} + {down - 1}) // {down}]"
        ]

    def upsampled(self, y: str, up: int) -> list[str]:
        return [f"{y} = signal.upfirdn(np.eye(1, {up})[0], {y}, {up}, axis=0)"]

    def downsampled(self, y: str, down: int) -> list[str]:
        return [f"{y} = {y}[::{down}]"]

    def added(self, y: str, branches: list[str], gain: int) -> list[str]:
        total = " + ".join(f"{name}[:n]" for name in branches)
        return [f"n = min(map(len, [{', '.join(branches)}]))", f"{y} = {_scaled(total, gain)}"]


class MatlabScript(Script):
    def assigned(self, name: str, value: str) -> str:
        return f"{name} = {value};"

    def sections(self, sos: str, y: str) -> list[str]:
        return [
            f"for k = 1:size({sos}, 1)",
            f"    {y} = filter({sos}(k, 1:3), {sos}(k, 4:6), {y}, [], 1);",
            "end",
        ]

    def filtered(self, b: str, a: str, y: str) -> list[str]:
        return [f"{y} = filter({b}, {a}, {y}, [], 1);"]

    def polyphase(self, taps: str, y: str, up: int, down: int) -> list[str]:
        return [
            f"places = (0:{down}:size({y}, 1) * {up} - 1)'; % of the outputs, at the high rate",
            f"lags = size({taps}, 1) / {up};",
            f"padded = [zeros(lags - 1, size({y}, 2)); {y}];",
            f"{y} = 0;",
            "for k = 0:lags - 1",
            f"    {y} = {y} + {taps}(k * {up} + mod(places, "
            f"{up}) + 1) .* padded(floor(places / {up}) + lags - k, :);",
            "end",
        ]

    def upsampled(self, y: str, up: int) -> list[str]:
        return [f"{y} = kron({y}, eye({up}, 1));"]

    def downsampled(self, y: str, down: int) -> list[str]:
        return [f"{y} = {y}(1:{down}:end, :);"]

    def added(self, y: str, branches: list[str], gain: int) -> list[str]:
        lengths, total = (
            ", ".join(f"size({n}, 1)" for n in branches),
            " + ".join(f"{n}(1:n, :)" for n in branches),
        )
        return [f"n = min([{lengths}]);", f"{y} = {_scaled(total, gain)};"]

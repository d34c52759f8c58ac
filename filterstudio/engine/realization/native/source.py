"""A section's sample loop, in LLVM's text.

Coefficients, shifts and limits are read from arrays, so sections of one shape share their machine code, and
an edit compiles nothing. Every value is a vector with a lane for each channel. Integers are 64 bits and wrap.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np

from filterstudio.engine.core.arrays import Array
from filterstudio.engine.realization.graph.number_formats import Overflow, Rounding, fixed
from filterstudio.engine.realization.graph.section import INPUT, Node, Products, Section
from filterstudio.engine.realization.graph.storage import in_buffers, in_registers

POINTERS = ("in", "out", "registers", "buffers", "constants", "lags", "overflows")
_SCALARS = {"int64": "i64", "float32": "float", "float64": "double"}


@dataclass(frozen=True, eq=False)
class Source:
    text: str
    constants: Array
    lags: Array


def source_of(section: Section, dtype: np.dtype, lanes: int) -> Source:
    """With complex coefficients, each pair of lanes is a real and an imaginary part."""
    return _Writer(section, dtype, lanes).source()


class _Table:
    """An array that grows as the code that reads it is written."""

    def __init__(self) -> None:
        self.parts: list[Array] = [np.zeros(1, np.int64)]
        self.length = 1

    def add(self, values: Array) -> int:
        self.parts.append(values)
        self.length += len(values)
        return self.length - len(values)


class _Writer:
    def __init__(self, section: Section, dtype: np.dtype, lanes: int) -> None:
        self._section, self._dtype, self._lanes = section, dtype, lanes
        self._scalar = _SCALARS[dtype.name]
        self._vector = f"<{lanes} x {self._scalar}>"
        self._add, self._subtract, self._multiply = (
            ("add", "sub", "mul") if section.is_fixed else ("fadd", "fsub", "fmul")
        )
        self._registers, self._buffers = in_registers(section), list(in_buffers(section))
        self._constants, self._lags = _Table(), _Table()
        self._lines: list[str] = []
        self._numbers = count()
        self._block = "entry"
        self._values: dict[tuple[str, int], str] = {}  # by name and lag
        self._now: dict[str, str] = {}  # where in its buffer this sample's value goes
        self._overflows = "%overflows.before"

    def source(self) -> Source:
        held = [(name, lag) for name, length in self._registers.items() for lag in range(1, length + 1)]
        places = [self._frame("%registers", str(index)) for index in range(len(held))]
        initial = [self._load(place) for place in places]
        buffers = [
            self._emit(f"load ptr, ptr {self._element('ptr', '%buffers', str(index))}")
            for index in range(len(self._buffers))
        ]
        self._start("sample")
        top = len(self._lines)
        self._values = {key: f"%held{index}" for index, key in enumerate(held)}
        self._now = {
            name: self._frame(start, "%n") for name, start in zip(self._buffers, buffers, strict=True)
        }
        self._sample()
        following = [self._values[name, lag - 1] for name, lag in held]
        self._lines[top:top] = [
            f"%n = phi i64 [0, %entry], [%n.next, %{self._block}]",
            self._phi("%overflows.before", "zeroinitializer", "entry", self._overflows),
            *(self._phi(f"%held{k}", initial[k], "entry", following[k]) for k in range(len(held))),
        ]
        self._repeat("%n", "%count", "sample")
        for value, place in zip([*following, self._overflows], [*places, "%overflows"], strict=True):
            self._store(value, place)
        arguments = ", ".join(f"ptr %{name}" for name in POINTERS)
        text = "\n".join(
            [f"define void @run(i64 %count, {arguments}) {{", "entry:", *self._lines, "ret void", "}"]
        )
        constants = np.concatenate([part.astype(self._dtype) for part in self._constants.parts])
        return Source(text, constants, np.concatenate(self._lags.parts).astype(np.int64))

    def _sample(self) -> None:
        self._keep(INPUT, self._load(self._frame("%in", "%n")))
        for node in self._section.nodes:
            total = self._sum(node)
            is_rounded = self._section.is_fixed and not node.is_partial_sum
            self._keep(node.name, self._fitted(self._rounded(total, node), node) if is_rounded else total)
        self._store(self._values[self._section.output, 0], self._frame("%out", "%n"))

    def _keep(self, name: str, value: str) -> None:
        self._values[name, 0] = value
        if name in self._now:
            self._store(value, self._now[name])

    def _sum(self, node: Node) -> str:
        total = None
        for products in self._section.products(node):
            if products.source in self._now:
                total = self._loop_over(products, total or "zeroinitializer")
            else:
                for k in range(len(products.lags)):
                    total = self._with_term(total, products, k)
        return total or "zeroinitializer"

    def _with_term(self, total: str | None, products: Products, k: int) -> str:
        gain, sample = products.gains[k], self._values[products.source, products.lags[k]]
        if products.mirror_lags is not None:
            sample = self._folded(sample, self._values[products.source, products.mirror_lags[k]], products)
        if gain != 1 and self._section.is_real:
            sample = self._operation(self._multiply, self._constant(gain), sample)
        elif gain != 1:
            sample = self._product(str(self._add_gains(products.gains[k : k + 1])), sample)
        term = self._aligned(sample, products)
        return term if total is None else self._operation(self._add, total, term)

    def _loop_over(self, products: Products, total: str) -> str:
        first_gain = self._read_lag(str(self._lags.add(np.array([self._add_gains(products.gains)]))))
        terms = self._read_lag(str(self._lags.add(np.array([len(products.lags)]))))
        label, before = f"terms{next(self._numbers)}", self._block
        tables = [lags for lags in (products.lags, products.mirror_lags) if lags is not None]
        self._start(label)
        top, k = len(self._lines), f"%{label}.k"
        samples = [self._past(products.source, lags, k) for lags in tables]
        sample = self._folded(samples[0], samples[1], products) if products.mirror else samples[0]
        step = k if self._section.is_real else self._emit(f"shl i64 {k}, 1")
        product = self._product(self._emit(f"add i64 {first_gain}, {step}"), sample)
        result = self._operation(self._add, f"%{label}.sum", self._aligned(product, products))
        self._lines[top:top] = [
            f"{k} = phi i64 [0, %{before}], [{k}.next, %{label}]",
            self._phi(f"%{label}.sum", total, before, result),
        ]
        self._repeat(k, terms, label)
        return result

    def _past(self, name: str, lags: Array, k: str) -> str:
        offset = self._read_lag(self._emit(f"add i64 {k}, {self._lags.add(-lags)}"))
        return self._load(self._frame(self._now[name], offset))

    def _folded(self, sample: str, mirrored: str, products: Products) -> str:
        return self._operation(self._add if products.mirror > 0 else self._subtract, sample, mirrored)

    def _add_gains(self, gains: Array) -> int:
        return self._constants.add(gains if self._section.is_real else gains.astype(complex).view(float))

    def _product(self, index: str, sample: str) -> str:
        product = self._operation(self._multiply, self._read_constant(index), sample)
        if self._section.is_real:
            return product
        # Times j, each real part becomes minus the imaginary one, and each imaginary part the real one.
        order = ", ".join(f"i32 {lane ^ 1}" for lane in range(self._lanes))
        signs = ", ".join(["double -1.0, double 1.0"] * (self._lanes // 2))
        swapped = self._emit(
            f"shufflevector {self._vector} {sample}, {self._vector} poison, <{self._lanes} x i32> <{order}>"
        )
        turned = self._operation("fmul", swapped, f"<{signs}>")
        imaginary = self._read_constant(self._emit(f"add i64 {index}, 1"))
        return self._operation("fadd", product, self._operation("fmul", imaginary, turned))

    def _aligned(self, product: str, products: Products) -> str:
        if not products.right_shift:
            return product
        direction = "ashr" if products.right_shift > 0 else "shl"
        return self._operation(direction, product, self._constant(abs(products.right_shift)))

    def _rounded(self, total: str, node: Node) -> str:
        """The carry is found from the dropped bits alone, since adding to the whole sum could overflow it."""
        if not node.dropped_bits:
            return total
        dropped, half = self._constant(node.dropped_bits), 1 << (node.dropped_bits - 1)
        floor = self._operation("ashr", total, dropped)
        if node.rounding is Rounding.FLOOR:
            return floor
        mask = self._constant(2 * half - 1)
        if node.rounding is Rounding.NEAREST:
            bias = self._constant(half)
        elif node.rounding is Rounding.EVEN:
            bias = self._operation(
                "add", self._constant(half - 1), self._operation("and", floor, self._constant(1))
            )
        else:
            at_top = self._operation("shl", total, self._constant(64 - fixed(node.accumulator).bits))
            bias = self._operation("and", self._operation("ashr", at_top, self._constant(63)), mask)
        rest = self._operation("add", self._operation("and", total, mask), bias)
        return self._operation("add", floor, self._operation("lshr", rest, dropped))

    def _fitted(self, value: str, node: Node) -> str:
        format, flags = fixed(node.format), f"<{self._lanes} x i1>"
        if node.overflow is Overflow.WRAP:
            spare = self._constant(64 - format.bits)
            fitted = self._operation("ashr", self._operation("shl", value, spare), spare)
        else:
            fitted = value
            for test, bound in (("sgt", format.limit - 1), ("slt", -format.limit)):
                limit = self._constant(bound)
                is_past = self._operation(f"icmp {test}", fitted, limit)
                fitted = self._emit(
                    f"select {flags} {is_past}, {self._vector} {limit}, {self._vector} {fitted}"
                )
        if node.is_modular:
            return fitted
        changed = self._emit(f"zext {flags} {self._operation('icmp ne', fitted, value)} to {self._vector}")
        self._overflows = self._operation("add", self._overflows, changed)
        return fitted

    # Single instructions

    def _emit(self, instruction: str) -> str:
        name = f"%v{next(self._numbers)}"
        self._lines.append(f"{name} = {instruction}")
        return name

    def _operation(self, name: str, left: str, right: str) -> str:
        return self._emit(f"{name} {self._vector} {left}, {right}")

    def _element(self, kind: str, start: str, index: str) -> str:
        return self._emit(f"getelementptr {kind}, ptr {start}, i64 {index}")

    def _frame(self, start: str, index: str) -> str:
        return self._element(f"[{self._lanes} x {self._scalar}]", start, index)

    def _load(self, place: str) -> str:
        return self._emit(f"load {self._vector}, ptr {place}, align {self._dtype.itemsize}")

    def _store(self, value: str, place: str) -> None:
        self._lines.append(f"store {self._vector} {value}, ptr {place}, align {self._dtype.itemsize}")

    def _read_lag(self, index: str) -> str:
        return self._emit(f"load i64, ptr {self._element('i64', '%lags', index)}")

    def _constant(self, value: float) -> str:
        """It is stored for every lane, so that an instruction can take it straight from memory."""
        index = self._constants.add(np.full(self._lanes, value, self._dtype))
        return self._load(self._element(self._scalar, "%constants", str(index)))

    def _read_constant(self, index: str) -> str:
        scalar = self._emit(f"load {self._scalar}, ptr {self._element(self._scalar, '%constants', index)}")
        first = self._emit(f"insertelement {self._vector} poison, {self._scalar} {scalar}, i32 0")
        everywhere = f"<{self._lanes} x i32> zeroinitializer"
        return self._emit(f"shufflevector {self._vector} {first}, {self._vector} poison, {everywhere}")

    def _phi(self, name: str, initial: str, before: str, following: str) -> str:
        return f"{name} = phi {self._vector} [{initial}, %{before}], [{following}, %{self._block}]"

    def _start(self, label: str) -> None:
        self._lines += [f"br label %{label}", f"{label}:"]
        self._block = label

    def _repeat(self, counter: str, limit: str, label: str) -> None:
        self._lines.append(f"{counter}.next = add i64 {counter}, 1")
        more = self._emit(f"icmp slt i64 {counter}.next, {limit}")
        self._lines += [f"br i1 {more}, label %{label}, label %{label}.end", f"{label}.end:"]
        self._block = f"{label}.end"

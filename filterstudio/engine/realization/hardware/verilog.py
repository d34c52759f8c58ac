"""A netlist as a Verilog-2001 module. Every width is spelled out, so that a linter has nothing to ask."""

from itertools import groupby

from filterstudio.engine.realization.hardware.netlist import Netlist
from filterstudio.engine.realization.hardware.statements import (
    Block,
    Cell,
    Choice,
    Port,
    Product,
    Register,
    Sum,
    Table,
    Update,
    Wire,
    bits_read,
)
from filterstudio.engine.realization.hardware.words import Bit, Comparison, Flag, Not, Signal, Word

_LONGEST_CONTINUOUS_SUM = 8  # a simulator adds a wire up again for each term that changes, but a block once


def literal(value: int, bits: int) -> str:
    return f"-{bits}'sd{-value}" if value < 0 else f"{bits}'sd{value}"


def in_verilog(net: Netlist, name: str) -> str:
    body = [line for block in net.blocks if block.statements for line in _block(net, block)]
    body += [
        f"assign {port.signal.name} = {_value(port.source, port.signal)};"
        for port in net.ports
        if port.source is not None
    ]
    if unread := _unread_bits(net):
        body += ["// Bits that rounding or wrapping drops", "wire unused = &{1'b0,"]
        body += [f"    {', '.join(unread[k : k + 4])}," for k in range(0, len(unread), 4)] + ["    1'b0};"]
    return "\n".join(
        [
            "/* verilator lint_off DECLFILENAME */ // the file may have any name",
            f"module {name} (",
            ",\n".join(f"    {_port(port)}" for port in net.ports),
            ");",
            *(f"    {line}".rstrip() for line in body),
            "endmodule",
            "",
        ]
    )


def _port(port: Port) -> str:
    declared = (
        f"[{port.signal.bits - 1}:0] {port.signal.name}" if port.signal.is_bus else _declared(port.signal)
    )
    return f"{'input' if port.source is None else 'output'} wire {declared}"


def _declared(signal: Signal) -> str:
    return signal.name if signal.is_flag else f"signed [{signal.bits - 1}:0] {signal.name}"


def _block(net: Netlist, block: Block) -> list[str]:
    lines = [f"// {block.title}"]
    for item in block.statements:
        if isinstance(item, Register):
            words = f" [0:{2**item.address_bits - 1}]" if item.address_bits else ""
            lines.append(f"reg {_declared(item.signal)}{words};")
        elif isinstance(item, Wire):
            lines += _wire(item)
    for (enable, is_reset), updates in block.processes.items():
        opening = "begin" if enable is True else f"if ({_flag(enable)}) begin"
        if is_reset:
            lines.append(f"always @(posedge {net.clock.name}) if ({_flag(net.reset)}) begin")
            lines += [_assignment(update, update.reset) for update in updates if update.reset is not None]
            lines.append(f"end else {opening}")
        else:
            lines.append(f"always @(posedge {net.clock.name}) {opening}")
        lines += [*(_assignment(update, update.value) for update in updates), "end"]
    return [*lines, ""]


def _assignment(update: Update, value: Word | Flag | Cell) -> str:
    target = _cell(update.target) if isinstance(update.target, Cell) else update.target.name
    return f"    {target} <= {_value(value, update.signal)};"


def _wire(wire: Wire) -> list[str]:
    value, name, bits = wire.value, wire.signal.name, wire.signal.bits
    if isinstance(value, Table):
        width = value.index.bits
        rows = [
            f"    {', '.join(literal(key, width) for key in keys)}: {name} = {_word(word, bits)};"
            for keys, word in value.rows
        ]
        head = [f"reg {_declared(wire.signal)};", f"always @* case ({_word(value.index, width)})"]
        return [*head, *rows, f"    default: {name} = {literal(0, bits)};", "endcase"]
    if isinstance(value, Sum):
        parts = [f"{'+' if term.sign > 0 else '-'} {_word(term.word, bits)}" for term in value.terms]
        parts[0] = parts[0].removeprefix("+ ")
    elif isinstance(value, Product):
        parts = [f"{_factor(value.left)} * {_factor(value.right)}"]
    elif isinstance(value, Choice):
        parts = [f"{_operand(flag)} ? {_word(word, bits)} :" for flag, word in value.cases]
        parts.append(_word(value.default, bits))
    else:
        parts = [_flag(value)]
    parts[-1] += ";"
    head = [f"wire {_declared(wire.signal)} ="]
    if isinstance(value, Sum) and len(parts) > _LONGEST_CONTINUOUS_SUM:
        head = [f"reg {_declared(wire.signal)};", f"always @* {name} ="]
    return [" ".join(head + parts)] if len(parts) <= 2 else head + [f"    {part}" for part in parts]


def _factor(word: Word) -> str:
    """A bare minus sign would act after the constant had been widened to the product's bits."""
    text = _word(word, word.bits)
    return f"$signed({text})" if word.high < 0 else text


def _value(value: Word | Flag | Cell, target: Signal) -> str:
    if isinstance(value, Cell):
        return _cell(value)
    return _word(value, target.bits) if isinstance(value, Word) else _flag(value)


def _cell(cell: Cell) -> str:
    return f"{cell.signal.name}[$unsigned({_word(cell.address, cell.address_bits)})]"


def _word(word: Word, bits: int) -> str:
    if word.signal is None:
        return literal(word.low, bits)
    name, top = word.signal.name, word.first + word.kept - 1
    is_whole = word.kept == word.signal.bits
    parts = [name if is_whole else f"{name}[{top}:{word.first}]"]
    if bits > word.bits:
        parts.insert(0, f"{{{bits - word.bits}{{{name}[{top}]}}}}")
    if word.zeros:
        parts.append(f"{word.zeros}'b0")
    if len(parts) > 1:
        return f"$signed({{{', '.join(parts)}}})"
    return name if is_whole else f"$signed({parts[0]})"


def _flag(flag: Flag) -> str:
    if isinstance(flag, bool):
        return f"1'b{flag:d}"
    if isinstance(flag, Signal):
        return flag.name
    if isinstance(flag, Bit):
        return f"{flag.signal.name}[{flag.index}]"
    if isinstance(flag, Not):
        return f"!{_operand(flag.flag)}"
    if isinstance(flag, Comparison):
        bits = max(flag.left.bits, flag.right.bits)
        return f"{_word(flag.left, bits)} {'==' if flag.is_equality else '<'} {_word(flag.right, bits)}"
    return (" && " if flag.needs_all else " || ").join(map(_operand, flag.flags))


def _operand(flag: Flag) -> str:
    return _flag(flag) if isinstance(flag, bool | Signal | Bit | Not) else f"({_flag(flag)})"


def _unread_bits(net: Netlist) -> list[str]:
    """Linters take a signal named `unused` as the word that these are dropped on purpose."""
    signals = [port.signal for port in net.ports if port.source is None and port.signal is not net.clock]
    signals += [item.signal for item in net.statements if not isinstance(item, Update)]
    unread = {signal: set(range(signal.bits)) for signal in signals}
    reads: list[object] = [net.reset, *(port.source for port in net.ports)]
    for item in net.statements:
        if isinstance(item, Update):
            reads += [item.value, item.enable, item.target if isinstance(item.target, Cell) else None]
        elif isinstance(item, Wire):
            reads.append(item.value)
    for signal, span in bits_read(tuple(reads)):
        unread[signal].difference_update(span)
    found = []
    for signal, bits in unread.items():
        for _, group in groupby(enumerate(sorted(bits)), lambda pair: pair[1] - pair[0]):
            run = [index for _, index in group]
            found.append(signal.name if signal.is_flag else f"{signal.name}[{run[-1]}:{run[0]}]")
    return found

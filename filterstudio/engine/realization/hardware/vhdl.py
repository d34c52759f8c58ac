"""A netlist as a VHDL-2008 entity."""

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
)
from filterstudio.engine.realization.hardware.words import Bit, Comparison, Flag, Not, Signal, Word

LIBRARIES = "library ieee;\nuse ieee.std_logic_1164.all;\nuse ieee.numeric_std.all;"
_INTEGER_LIMIT = 2**31


def bit_string(value: int, bits: int) -> str:
    return f'{bits}x"{value % (1 << bits):x}"'


def in_vhdl(net: Netlist, name: str) -> str:
    declarations = [
        line for item in net.statements if not isinstance(item, Update) for line in _declaration(item)
    ]
    body = [line for block in net.blocks if block.statements for line in _block(net, block)]
    for port in net.ports:
        if port.source is not None:
            value = _value(port.source, port.signal)
            body.append(
                f"{port.signal.name} <= {f'std_logic_vector({value})' if port.signal.is_bus else value};"
            )
    return "\n".join(
        [
            LIBRARIES,
            "",
            f"entity {name} is",
            "    port (",
            ";\n".join(f"        {_port(port)}" for port in net.ports),
            "    );",
            "end entity;",
            "",
            f"architecture rtl of {name} is",
            *(f"    {line}" for line in declarations),
            "begin",
            *(f"    {line}".rstrip() for line in body),
            "end architecture;",
            "",
        ]
    )


def _type(signal: Signal) -> str:
    return "std_logic" if signal.is_flag else f"signed({signal.bits - 1} downto 0)"


def _port(port: Port) -> str:
    kind = f"std_logic_vector({port.signal.bits - 1} downto 0)" if port.signal.is_bus else _type(port.signal)
    return f"{port.signal.name} : {'in' if port.source is None else 'out'} {kind}"


def _declaration(item: Wire | Register) -> list[str]:
    """First values keep numeric_std from warning of unknown bits before the reset."""
    signal = item.signal
    if isinstance(item, Register) and item.address_bits:
        kind = f"memory_{signal.name}"
        return [
            f"type {kind} is array (0 to {2**item.address_bits - 1}) of {_type(signal)};",
            f"signal {signal.name} : {kind} := (others => (others => '0'));",
        ]
    zero = "'0'" if signal.is_flag else "(others => '0')"
    return [f"signal {signal.name} : {_type(signal)} := {zero};"]


def _block(net: Netlist, block: Block) -> list[str]:
    lines = [f"-- {block.title}"]
    lines += [line for item in block.statements if isinstance(item, Wire) for line in _wire(item)]
    clocked = []
    for (enable, is_reset), updates in block.processes.items():
        changes = [_assignment(update, update.value) for update in updates]
        if is_reset:
            clocked.append(f"if {_flag(net.reset)} then")
            clocked += [_assignment(update, update.reset) for update in updates if update.reset is not None]
            clocked += ["else" if enable is True else f"elsif {_flag(enable)} then", *changes, "end if;"]
        elif enable is True:
            clocked += [change.lstrip() for change in changes]
        else:
            clocked += [f"if {_flag(enable)} then", *changes, "end if;"]
    if clocked:
        lines += [f"process ({net.clock.name}) begin", f"    if rising_edge({net.clock.name}) then"]
        lines += [*(f"        {line}" for line in clocked), "    end if;", "end process;"]
    return [*lines, ""]


def _assignment(update: Update, value: Word | Flag | Cell) -> str:
    target = _cell(update.target) if isinstance(update.target, Cell) else update.target.name
    return f"    {target} <= {_value(value, update.signal)};"


def _wire(wire: Wire) -> list[str]:
    value, name, bits = wire.value, wire.signal.name, wire.signal.bits
    if isinstance(value, Table):
        rows = [f"    {_word(word, bits)} when {' | '.join(map(str, keys))}," for keys, word in value.rows]
        head = f"with to_integer({_word(value.index, value.index.bits)}) select {name} <="
        return [head, *rows, "    (others => '0') when others;"]
    if isinstance(value, Sum):
        parts = [f"{'+' if term.sign > 0 else '-'} {_word(term.word, bits)}" for term in value.terms]
        parts[0] = parts[0].removeprefix("+ ")
    elif isinstance(value, Product):
        parts = [" * ".join(_word(factor, factor.bits) for factor in (value.left, value.right))]
    elif isinstance(value, Choice):
        parts = [f"{_word(word, bits)} when {_flag(flag)} else" for flag, word in value.cases]
        parts.append(_word(value.default, bits))
    else:
        parts = [_flag(value)]
    parts[-1] += ";"
    if len(parts) <= 2:
        return [" ".join([f"{name} <=", *parts])]
    return [f"{name} <=", *(f"    {part}" for part in parts)]


def _value(value: Word | Flag | Cell, target: Signal) -> str:
    if isinstance(value, Cell):
        return _cell(value)
    return _word(value, target.bits) if isinstance(value, Word) else _flag(value)


def _cell(cell: Cell) -> str:
    return f"{cell.signal.name}(to_integer(unsigned({_word(cell.address, cell.address_bits)})))"


def _word(word: Word, bits: int) -> str:
    if word.signal is None:
        if abs(word.low) < _INTEGER_LIMIT:
            return f"to_signed({word.low}, {bits})"
        return f"signed'({bit_string(word.low, bits)})"
    text = word.signal.name
    if word.kept < word.signal.bits:
        text += f"({word.first + word.kept - 1} downto {word.first})"
    if word.signal.is_bus:
        text = f"signed({text})"
    if bits > word.kept:
        text = f"resize({text}, {bits})"
    return f"shift_left({text}, {word.zeros})" if word.zeros else text


def _flag(flag: Flag) -> str:
    if isinstance(flag, bool):
        return f"std_logic'('{flag:d}')"
    if isinstance(flag, Signal):
        return flag.name
    if isinstance(flag, Bit):
        return f"{flag.signal.name}({flag.index})"
    if isinstance(flag, Not):
        return f"not {_operand(flag.flag)}"
    if isinstance(flag, Comparison):
        left, right = (_word(word, max(flag.left.bits, flag.right.bits)) for word in (flag.left, flag.right))
        return f"{left} {'?=' if flag.is_equality else '?<'} {right}"
    return (" and " if flag.needs_all else " or ").join(map(_operand, flag.flags))


def _operand(flag: Flag) -> str:
    return _flag(flag) if isinstance(flag, bool | Signal | Bit | Not) else f"({_flag(flag)})"

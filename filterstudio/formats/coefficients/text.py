"""Coefficients as text: source code, .fcf, .coe, labelled rows and plain tables."""

import dataclasses
import re
import struct

from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.number_lists import parse_rows
from filterstudio.engine.values import shown
from filterstudio.formats.coefficients.coe import from_coe
from filterstudio.formats.coefficients.found import Found, Rows, flattened
from filterstudio.formats.coefficients.layouts import LAYOUTS
from filterstudio.formats.coefficients.source_code import NUMBER, assignments, literal, without_prompts
from filterstudio.formats.coefficients.variables import from_variables, role_of

_HEADING = re.compile(r"^[ \t]*([A-Za-z][A-Za-z ()]{0,30}):", re.MULTILINE)
_LABEL = re.compile(r"[ \t\"]*([A-Za-z][\w ]{0,30}?)[ \"]*[,;\t :=]")


def from_text(text: str) -> Found:
    if re.search(r"arm_biquad|FILTERSTUDIO_\w+_H", text):
        raise FilterStudioError("This is generated code with a layout of its own; import a data export.")
    rate = re.search(rf"Sample rate: ({NUMBER}) Hz", text)
    layout = re.search(r"^\W{0,3}Layout: ([\w-]+)", text, re.MULTILINE)
    if re.search(
        r"^[ \t]*(coefdata|memory_initialization_vector)[ \t]*=", text, re.IGNORECASE | re.MULTILINE
    ):
        found = from_coe(text)
    else:
        found = _from_listing(text)
    if layout and layout[1] in LAYOUTS:
        found = dataclasses.replace(found, layout=layout[1])
    if "arm_fir" in text and found.layout in ("taps", None):
        backwards = [flattened(found.rows)[::-1]]
        found = Found(
            backwards,
            "taps",
            found.fs,
            ("The taps were turned round, since CMSIS-DSP keeps the last first.",),
        )
    elif found.layout in ("taps", None) and re.search(r"(?i)biquad|iir|\[ ?5 ?\*|\* ?5 ?\]|\]\[5\]", text):
        numbers = flattened(found.rows)
        if len(numbers) % 5 == 0 and numbers != numbers[::-1] and not layout:
            raise FilterStudioError(
                "These look like sections of five numbers, "
                "whose signs differ from one library to the next; write each as b0 b1 b2 1 a1 a2."
            )
    return dataclasses.replace(found, fs=float(rate[1])) if rate and not found.fs else found


def _from_listing(text: str) -> Found:
    format = re.search(r"Coefficient Format:[ \t]*(\w+)", text)
    words = re.search(r"Numerator[ \t]*:[ \t]*s(\d\d?),(-?\d\d?)\b", text)
    is_python = re.search(r"^(import|def) ", text, re.MULTILINE)
    text = re.sub(
        r"#[^\n]*" if is_python else r"/\*.*?(?:\*/|\Z)|(?:#|%|//)[^\n]*", "", text, flags=re.DOTALL
    )
    text = without_prompts(re.sub(r"(?:\.\.\.|\\)[ \t]*\n", " ", text))
    if format and format[1].lower() != "decimal":
        text = _in_decimal(text, format[1].lower(), words)
    if re.match(r"\s*,[^\n]*\n0,", text):  # pandas numbers its rows, under an empty title
        text = re.sub(r"(?m)^\d*,", "", text.strip())
        text = text if text[:1].isalpha() else text.partition("\n")[2]
    if gap := re.search(r"(?m)(?:[\w.][ \t]*,[ \t]*,|\d[ \t]*;[ \t]*;|^,)[ \t,;]*[-+.\d]", text):
        raise FilterStudioError(f"A cell is empty at {shown(gap[0])}; fill it in, or write 0.")
    if variables := assignments(text) or _under_headings(text) or _labelled(text):
        return from_variables(variables)
    rows = literal(text.strip().removesuffix(";"))
    # The tuples that scipy's design functions return.
    return Found(rows, {2: "ba", 3: "zpk"}.get(len(rows)) if text.lstrip().startswith("(array") else None)


def _in_decimal(text: str, format: str, words: re.Match[str] | None) -> str:
    """An .fcf file's hexadecimal doubles, or its fixed-point taps."""
    radix = 16 if format.startswith("hex") else 2
    if words and int(words[1]) and not re.search("Denominator|SOS", text):
        bits, step = int(words[1]), 2.0 ** -int(words[2])

        def value(word: re.Match[str]) -> str:
            return repr(((int(word[0], radix) + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)) * step)

        return re.sub(r"\b[0-9a-fA-F]{1,16}\b" if radix == 16 else r"\b[01]{1,64}\b", value, text)
    text, count = re.subn(
        r"\b[0-9a-fA-F]{16}\b", lambda word: repr(struct.unpack(">d", bytes.fromhex(word[0]))[0]), text
    )
    if not count or radix != 16:
        raise FilterStudioError(
            f"Its numbers are {shown(format)} in a form that is not read; save it as decimal."
        )
    return text


def _is_numbers(line: str) -> bool:
    try:
        return bool(parse_rows(line))
    except FilterStudioError:
        return False


def _under_headings(text: str) -> dict[str, Rows]:
    """As in an .fcf file. Remarks may follow a block, after an empty line."""
    parts, variables = _HEADING.split(text), {}
    for name, block in zip(parts[1::2], parts[2::2], strict=True):
        if role_of(name):
            if name in variables:
                raise FilterStudioError("It holds several stages; export them one at a time.")
            paragraphs = re.split(r"\n[ \t]*\n", block.strip())
            variables[name] = [
                row
                for n, own in enumerate(paragraphs)
                if n == 0 or _is_numbers(own.split("\n")[0])
                for row in parse_rows(own)
            ]
    return variables


def _labelled(text: str) -> dict[str, Rows]:
    """Rows that start with their name, as GNU Radio's do, or columns under a row of titles."""
    lines = [line for line in text.split("\n") if line.strip(" \t,;")]
    if (
        not lines
        or not re.match(r"[ \t\"]*[A-Za-z]", lines[0])
        or _is_numbers(lines[0])
        or "(" in lines[0][:12]
    ):
        return {}
    if len(lines) > 1 and _is_numbers(lines[1]):
        titles = [
            title.strip(' "')
            for title in re.split(
                r"[,;\t]" if re.search(r"[,;\t]", lines[0]) else " +", lines[0].strip(" \t,;")
            )
        ]
        # A first row with a number in it is data with a bad cell, and no row of titles.
        rows = parse_rows(
            "\n".join(lines[0 if _is_numbers(titles[-1]) and re.search("[,;\t]", lines[0]) else 1 :])
        )
        names = [title.lower() for title in titles]
        if {"b0", "b1", "b2", "a1", "a2"} <= set(names) and all(len(row) == len(names) for row in rows):
            sections = [dict(zip(names, row, strict=True)) for row in rows]
            return {
                "sos": [
                    [own.get(key, 1.0) for key in ("b0", "b1", "b2", "a0", "a1", "a2")] for own in sections
                ]
            }
        if len(titles) > 1 and any(map(role_of, titles)) and all(len(row) == len(titles) for row in rows):
            return {title: [[row[n] for row in rows]] for n, title in enumerate(titles)}
        return {"table": rows}
    labels = [(found[1], line[found.end() :]) for line in lines if (found := _LABEL.match(line))]
    return {name: parse_rows(rest) for name, rest in labels if role_of(name)}

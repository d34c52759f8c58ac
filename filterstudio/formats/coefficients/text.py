"""Coefficients as text: source code, .fcf, .coe, labelled rows and plain tables."""

import dataclasses
import re
import struct

from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.number_lists import parse_matrix, parse_rows
from filterstudio.engine.values import shown
from filterstudio.formats.coefficients.found import Found, Rows
from filterstudio.formats.coefficients.layouts import LAYOUTS
from filterstudio.formats.coefficients.variables import from_variables, role_of

_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_ASSIGNMENT = re.compile(
    r"\b([A-Za-z_]\w{0,99})[ \t]*(?:\[[^\]\n]{0,80}\][ \t]*){0,3}(?:PROGMEM[ \t]*)?=\s{0,99}"
    rf"(?:(?:[\w.]{{1,40}}\(\s{{0,99}})?([\[{{(])|({_NUMBER})[fF]?[ \t]*(?:;|$))",
    re.MULTILINE,
)
_HEADING = re.compile(r"^[ \t]*([A-Za-z][A-Za-z ]{0,30}):", re.MULTILINE)
_LABEL = re.compile(r"[ \t\"]*([A-Za-z][\w ]{0,30}?)[ \"]*[,;\t :=]")


def from_text(text: str) -> Found:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if re.search(r"arm_biquad|FILTERSTUDIO_\w+_H", text):
        raise FilterStudioError("This is generated code with a layout of its own; import a data export.")
    rate = re.search(rf"Sample rate: ({_NUMBER}) Hz", text)
    layout = re.search(r"^\W{0,3}Layout: ([\w-]+)", text, re.MULTILINE)
    if re.search(
        r"^[ \t]*(coefdata|memory_initialization_vector)[ \t]*=", text, re.IGNORECASE | re.MULTILINE
    ):
        found = _from_coe(text)
    else:
        found = _from_listing(text)
    if layout and layout[1] in LAYOUTS:
        found = dataclasses.replace(found, layout=layout[1])
    if "arm_fir" in text and found.layout in ("taps", None):
        backwards = [[value for row in found.rows[::-1] for value in row[::-1]]]
        found = Found(
            backwards,
            "taps",
            found.fs,
            ("The taps were turned round, since CMSIS-DSP keeps the last first.",),
        )
    return dataclasses.replace(found, fs=float(rate[1])) if rate and not found.fs else found


def _from_listing(text: str) -> Found:
    format = re.search(r"Coefficient Format:[ \t]*(\w+)", text)
    is_python = re.search(r"^(import|def) ", text, re.MULTILINE)
    text = re.sub(
        r"#[^\n]*" if is_python else r"/\*.*?(?:\*/|\Z)|(?:#|%|//)[^\n]*", "", text, flags=re.DOTALL
    )
    text = re.sub(r"(?:\.\.\.|\\)[ \t]*\n", " ", text)
    if format and format[1].lower() != "decimal":
        text, count = re.subn(
            r"\b[0-9a-fA-F]{16}\b", lambda word: repr(struct.unpack(">d", bytes.fromhex(word[0]))[0]), text
        )
        if not count or not format[1].lower().startswith("hex"):
            raise FilterStudioError(f"Its numbers are {shown(format[1])} with no scale; save it as decimal.")
    if variables := _assignments(text) or _under_headings(text) or _labelled(text):
        return from_variables(variables)
    body = text.strip().removesuffix(";")
    if call := re.fullmatch(r"[\w.]*array\((.*?)(?:,\s*dtype=[\w.]+)?\)", body, re.DOTALL):
        body = call[1]
    return Found(_bracketed(body) if body.startswith(("[", "{")) else parse_rows(_without_suffixes(body)))


def _without_suffixes(text: str) -> str:
    return re.sub(r"(?<=[\d.])[fFlL]\b|\b(?:np|numpy)\.(?:float|complex)\d+", "", text)


def _bracketed(body: str) -> Rows:
    """Nested brackets and MATLAB's semicolons and line ends part the rows; other line ends do not."""
    inner = _without_suffixes(body[1:-1])
    if re.search(r"[\[{]", inner):
        return [
            [value for line in parse_rows(part) for value in line]
            for part in re.split(r"[\]}]", inner)
            if re.search(r"\d", part)
        ]
    if ";" not in inner and (body[0] != "[" or re.search(r",[ \t]*\n", inner)):
        inner = inner.replace("\n", " ")
    # Within brackets a comma parts numbers, and is never a decimal sign.
    return parse_matrix(inner.replace(";", "\n").replace(",", ", ") + "\n")


def _assignments(text: str) -> dict[str, Rows]:
    variables: dict[str, Rows] = {}
    start = 0
    while found := _ASSIGNMENT.search(text, start):
        name, start = found[1], found.end()
        if found[3]:
            variables[name] = [[float(found[3])]]
            continue
        depth = 1
        for bracket in re.compile(r"[\[\]{}()]").finditer(text, start):
            depth += 1 if bracket[0] in "[{(" else -1
            if depth == 0:
                break
        if depth:
            raise FilterStudioError(
                f"The bracket after {shown(name)} is never closed; the text is cut short."
            )
        body, start = text[found.start(2) : bracket.end()], bracket.end()
        try:
            rows = _bracketed(body)
        except FilterStudioError:
            if role_of(name) and name not in variables and found[2] != "(":
                raise
            continue
        if scale := re.compile(rf"\)?'?[ \t]*\.?([*/])[ \t]*({_NUMBER})?[ \t]*([;\n]|\Z)?").match(
            text, start
        ):
            if not scale[2] or scale[3] is None or not float(scale[2]):
                raise FilterStudioError(f"{shown(name)} is computed, not listed; paste its values.")
            factor = float(scale[2]) ** (1 if scale[1] == "*" else -1)
            rows = [[value * factor for value in row] for row in rows]
        variables[name] = rows
    return variables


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
        rows = parse_rows("\n".join(lines[1:]))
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


def _from_coe(text: str) -> Found:
    scale = re.search(r"^[ \t]*;.*?(?:times|scaled by|\*) ?2 ?(?:\^|\*\*) ?(-?\d{1,3})", text, re.MULTILINE)
    code = re.sub(r";.*", ";", text).lower()
    settings = {key: int(value) for key, value in re.findall(r"(radix|width)[ \t]*=\s*(\d{1,3})\b", code)}
    data = re.search(
        r"(?:coefdata|memory_initialization_vector)[ \t]*=([^;]*)(;?)",
        re.sub(r"(?m)^[ \t]*;.*\S.*$", "", text).lower(),
    )
    radix, width = settings.get("radix", 10), settings.get("width")
    if data is None or not data[2]:
        raise FilterStudioError("Its coefficients do not end in a semicolon; the file is cut short.")
    words = [word for word in re.split(r"[\s,]+", data[1]) if word]
    if radix == 10 and any("." in word or "e" in word for word in words):
        return Found(parse_rows(" ".join(words)), "taps")
    if radix not in (2, 10, 16) or width == 0:
        raise FilterStudioError("A .coe file has radix 2, 10 or 16, and a width of at least one bit.")
    try:
        numbers = [int(word, radix) for word in words]
    except ValueError:
        raise FilterStudioError(f"Not all its coefficients are numbers of radix {radix}.") from None
    notes: tuple[str, ...] = ()
    if radix != 10 and not width:
        width = max(max(numbers, default=0).bit_length(), 1)
        notes = (f"It states no width, so its numbers were taken as {width}-bit two's complement.",)
    if any(number.bit_length() > min(width or 64, 999) for number in numbers):
        raise FilterStudioError(f"A coefficient does not fit {width or 64} bits.")
    if radix != 10 and width:
        numbers = [number - (number >> (width - 1) << width) * (number > 0) for number in numbers]
    fraction = int(scale[1]) if scale else width - 1 if width and not notes else 0
    notes += (f"The integers were divided by 2^{fraction}.",) * bool(fraction)
    return Found([[number * 2.0**-fraction for number in numbers]], "taps", None, notes)

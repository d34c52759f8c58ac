"""The filter lists of Room EQ Wizard and Equalizer APO."""

import math
import re

from filterstudio.engine.design import design
from filterstudio.engine.errors import FilterStudioError
from filterstudio.engine.number_lists import Number, parse_list
from filterstudio.engine.values import shown
from filterstudio.formats.coefficients.found import Found, Rows

_FILTER = re.compile(r"^[ \t]*Filter[ \t]*\d*[ \t]*:[ \t]*(ON|OFF)\b[ \t]*(.*)", re.IGNORECASE | re.MULTILINE)
_OTHER = re.compile(
    r"^[ \t]*(Include|Convolution|GraphicEQ|Delay|Copy|Channel(?![ \t]*:[ \t]*all))[ \t]*:",
    re.IGNORECASE | re.MULTILINE,
)
_AMOUNT = r"([+-]?\d[\d.,]{0,24}(?: \d{3}\b)?)"
_USUAL_RATE = 48000.0
_SHAPED = {
    "PK": "peaking-eq",
    "PEQ": "peaking-eq",
    "MODAL": "peaking-eq",
    "LS": "low-shelf",
    "HS": "high-shelf",
}


def is_equaliser(text: str) -> bool:
    return _FILTER.search(text) is not None


def _amount(pattern: str, line: str) -> float | None:
    found = re.search(pattern.replace("#", _AMOUNT), line, re.IGNORECASE)
    if found is None:
        return None
    digits = re.sub(r"\s", "", found[1])
    # A lone comma is a decimal sign, but before three digits of a frequency it groups thousands.
    if "." in digits or (pattern.startswith("Fc") and re.fullmatch(r"[1-9]\d?,\d{3}", digits)):
        digits = digits.replace(",", "")
    return float(digits.replace(",", "."))


def _section(line: str, fs: float) -> list[Number]:
    kind = line.split()[0].upper()
    if kind == "IIR":
        given = parse_list(line.lower().partition("coefficients")[2])
        if len(given) not in (4, 6):
            raise FilterStudioError("IIR filters of order 1 and 2 are read.")
        half, spare = len(given) // 2, [0.0] * (3 - len(given) // 2)
        return [*given[:half], *spare, *given[half:], *spare]
    frequency, boost, q = (_amount(pattern, line) for pattern in (r"Fc\s*#", r"Gain\s*#", r"\bQ\s+#"))
    frequency = frequency and frequency * (1000 if "khz" in line.lower() else 1)
    if not frequency or not 0 < frequency < fs / 2:
        raise FilterStudioError(f"It needs a frequency below half the sample rate of {fs:g} Hz.")
    omega, shape = 2 * math.pi * frequency / fs, kind if kind in _SHAPED else kind.rstrip("QC")
    if octaves := _amount(r"BW\s+Oct\s*#", line):
        q = 1 / (2 * math.sinh(math.log(2) / 2 * octaves * omega / math.sin(omega)))
    if shape in _SHAPED:
        if boost is None or (q is None and shape not in ("LS", "HS")):
            raise FilterStudioError("It needs a gain, and a Q or a bandwidth.")
        if q is None:
            stated = _amount(r"^\w+\s+#\s*dB", line)
            slope, root = stated / 12 if stated else 0.9, 10 ** (boost / 40)
            q = 1 / math.sqrt((root + 1 / root) * (1 / slope - 1) + 2)
            if stated and not kind.endswith("C"):  # the frequency is then the corner, not the middle
                frequency *= 10 ** (abs(boost) / 80 / slope * (1 if shape == "LS" else -1))
        spec = {"method": _SHAPED[shape], "fs": fs, "frequency": frequency, "boost_db": boost, "q": q}
        return design(spec).filter.sos[0].tolist()
    c, d = math.cos(omega), math.sin(omega) / (2 * (q or (30 if shape == "NO" else math.sqrt(0.5))))
    numerators = {
        "LP": [(1 - c) / 2, 1 - c, (1 - c) / 2],
        "HP": [(1 + c) / 2, -1 - c, (1 + c) / 2],
        "BP": [d, 0, -d],
        "NO": [1, -2 * c, 1],
        "AP": [1 - d, -2 * c, 1 + d],
    }
    if shape not in numerators:
        raise FilterStudioError("That type is not known; PK, LS, HS, LP, HP, BP, NO, AP and IIR are.")
    return [*numerators[shape], 1 + d, -2 * c, 1 - d]


def from_equaliser(text: str, fs: float | None) -> Found:
    if other := _OTHER.search(text):
        raise FilterStudioError(
            f"Its {other[1]} command has no place in one list of sections; remove that line."
        )
    if stray := re.search(r"(?i)\bFc[ \t]+\d[^\n]*", _FILTER.sub("", re.sub("#.*", "", text))):
        raise FilterStudioError(
            f"The line with {shown(stray[0])} does not start like 'Filter 1: ON'; mend it."
        )
    rate, rows = fs or _USUAL_RATE, Rows()
    for found in _FILTER.finditer(text):
        line = found[2].partition("#")[0].strip()
        if found[1].upper() == "ON" and line and not line.upper().startswith("NONE"):
            try:
                rows.append(_section(line, rate))
            except (FilterStudioError, ValueError, ArithmeticError) as error:
                problem = error if isinstance(error, FilterStudioError) else "A number in it is not usable."
                raise FilterStudioError(f"{shown(found[0].strip())}: {problem}") from None
    preamp = sum(
        _amount(r":\s*#", line) or 0
        for line in re.findall(r"(?im)^[ \t]*Preamp[ \t]*:[ \t]*[+-]?\d{1,3}(?:[.,]\d+)?", text)
    )
    rows = rows or [[1.0, 0.0, 0.0, 1.0, 0.0, 0.0]]
    rows[0][:3] = [value * 10 ** (min(preamp, 2000) / 20) for value in rows[0][:3]]
    return Found(
        rows, "sos", rate, () if fs else (f"The list states no sample rate, so {rate:g} Hz was taken.",)
    )

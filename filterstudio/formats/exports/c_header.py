"""One self-contained C99 header, for any structure and number format. `@` stands for the name."""

from filterstudio.engine.realization.network import Block
from filterstudio.engine.realization.quantising import FixedBlock
from filterstudio.engine.realization.settings import Realizing
from filterstudio.formats.exports.subject import Format, Subject, c_comment, c_float, wrapped

_PUSH = """\
    for (k = {newest}; k > 0; k--) s[k] = s[k - 1];
    s[0] = x;
"""
_FORWARD = "    for (k = 0; k < f->taps; k++) sum += @_product(f->b[k], s[k], f->b_shift);\n"
_STEPS = {
    "direct-1": _PUSH.format(newest="f->taps - 1") + _FORWARD + """\
    for (k = 0; k < f->poles; k++) sum += @_product(f->feedback[k], s[f->taps + k], f->feedback_shift);
    x = @_store(sum, f);
    for (k = f->taps + f->poles - 1; k > f->taps; k--) s[k] = s[k - 1];
    if (f->poles > 0) s[f->taps] = x;
    return x;
""",
    "direct-2": _PUSH.format(newest="f->order") + """\
    sum = @_product(f->factor, x, f->factor_shift);
    for (k = 0; k < f->poles; k++) sum += @_product(f->feedback[k], s[k + 1], f->feedback_shift);
    s[0] = @_store(sum, f);
    sum = 0;
""" + _FORWARD + "    return @_store(sum, f);\n",
    "transposed-2": """\
    const @_sample y = @_store(@_product(f->b[0], x, f->b_shift) + s[0], f);
    for (k = 0; k < f->order; k++) {
        sum = s[k + 1];
        if (k + 1 < f->taps) sum += @_product(f->b[k + 1], x, f->b_shift);
        if (k < f->poles) sum += @_product(f->feedback[k], y, f->feedback_shift);
        s[k] = sum;
    }
    return y;
""",
    "folded": _PUSH.format(newest="f->taps - 1") + """\
    for (k = 0; k < f->taps / 2; k++)
        sum += @_product(f->b[k], s[k] + (@_wide)f->factor * s[f->taps - 1 - k], f->b_shift);
    if (f->taps % 2) sum += @_product(f->b[f->taps / 2], s[f->taps / 2], f->b_shift);
    return @_store(sum, f);
""",
}  # fmt: skip
_ROUND_UP = {
    "nearest": "rest >= half",
    "even": "rest > half || (rest == half && (value & 1))",
    "zero": "rest > 0 && ((sum >> (f->width - 1)) & 1)",
}
_FLOATING = """\
#define @_product(coefficient, sample, shift) ((coefficient) * (sample))
#define @_store(sum, block) (sum)
"""


def _integer_type(bits: int) -> str:
    return f"int{8 if bits <= 8 else 16 if bits <= 16 else 32}_t"


def _fixed_arithmetic(how: Realizing) -> str:
    limit = f"INT64_C({2 ** (how.data_bits - 1)})"
    rounding = ""
    if how.rounding in _ROUND_UP:
        half = ", half = one / 2" * (how.rounding != "zero")
        rounding = f"""\
    if (f->fraction > 0) {{
        const uint64_t one = UINT64_C(1) << f->fraction, rest = sum & (one - 1){half};
        if ({_ROUND_UP[how.rounding]}) value++;
    }}
"""
    fitted = (
        "value >= limit ? limit - 1 : value < -limit ? -limit : value"
        if how.overflow == "saturate"
        else "(int64_t)(((uint64_t)value + (uint64_t)limit) & (uint64_t)(2 * limit - 1)) - limit"
    )
    return f"""\
/* Sums are unsigned, so that they may wrap. A negative number must shift right arithmetically. */
static inline @_sum @_product(int64_t coefficient, int64_t sample, int shift)
{{
    const int64_t product = coefficient * sample;
    return shift >= 0 ? (uint64_t)(product >> shift) : (uint64_t)product << -shift;
}}

static inline @_sample @_fit(int64_t value)
{{
    const int64_t limit = {limit};
    return (@_sample)({fitted});
}}

static inline @_sample @_store(@_sum sum, const @_block *f)
{{
    int64_t value = (int64_t)sum >> f->fraction;
{rounding}    return @_fit(value);
}}
"""


def _tables(index: int, block: Block, fixed: FixedBlock | None, numbers: str) -> tuple[str, str]:
    """The block's arrays, and its row in the table of blocks."""
    words = (
        [list(map(str, part.values.tolist())) for part in (fixed.b, fixed.feedback)]
        if fixed
        else [[c_float(value, numbers) for value in part] for part in (block.b, block.feedback)]
    )
    lines = []
    for name, own, part in zip(
        ("b", "feedback"), words, (fixed.b, fixed.feedback) if fixed else (None, None), strict=True
    ):
        body = f"\n{wrapped(own, 10 if fixed else 4)}\n" if len(own) > 4 else ", ".join(own or ["0"])
        lines.append(
            f"static const @_coefficient @_{name}{index}[] = {{{body}}};"
            + (f" /* times 2^{part.fraction} */" if part and own else "")
        )
    factor = block.mirror if block.form == "folded" else 1
    fields = [
        f"@_b{index}",
        f"@_feedback{index}",
        len(block.b),
        len(block.feedback),
        max(len(block.b) - 1, len(block.feedback)),
    ]
    if fixed:
        shifts = map(fixed.shift_of, (fixed.b.fraction, fixed.feedback.fraction, block.entry_shift))
        fields += [factor, *shifts, fixed.fraction, fixed.width]
    else:
        fields.append(c_float(factor * 2.0**-block.entry_shift, numbers))
    return "\n".join(lines), f"    {{{', '.join(map(str, fields))}}}"


def _header(subject: Subject) -> str:
    network, how, fixed = subject.made.network, subject.made.how, subject.made.machine.fixed
    blocks, form = network.blocks, network.blocks[0].form
    real = "double" if how.numbers == "float64" else "float"
    types = {"sample": real, "coefficient": real, "wide": real, "sum": real}
    if fixed:
        types = {
            "sample": _integer_type(how.data_bits),
            "coefficient": _integer_type(how.coefficient_bits),
            "wide": "int64_t",
            "sum": "uint64_t",
        }
    memory = "@_sum" if form == "transposed-2" else "@_sample"
    tables, rows = zip(
        *(_tables(n, block, fixed[n] if fixed else None, how.numbers) for n, block in enumerate(blocks)),
        strict=True,
    )
    steps = [f"@_step(&@_blocks[{n}], state->s{n}, x)" for n in range(len(blocks))]
    if not network.is_parallel:
        body = [*(f"x = {step};" for step in steps), "out[i] = x;"]
    elif fixed:
        shift = min(network.output_shift, how.data_bits)
        held = "@_fit(sum)" if how.overflow == "saturate" else "sum"
        body = [
            "@_wide sum = 0;",
            *(f"sum += {step};" for step in steps),
            f"out[i] = @_fit((int64_t)((uint64_t){held} << {shift}));",
        ]
    else:
        body = [
            "@_wide sum = 0;",
            *(f"sum += {step};" for step in steps),
            f"out[i] = sum * {c_float(2.0**network.output_shift, how.numbers)};",
        ]
    usage = ["", "Call @_init once, then @_process on blocks of any length; `in` may be `out`."]
    usage += [
        f"Full scale is 2^{how.data_bits - 1}."
        if fixed
        else "For the simulation's very bits, compile without fused multiply-add."
    ]
    sample = types["sample"]
    lines = [
        c_comment([*subject.remarks, *usage]),
        "#ifndef FILTERSTUDIO_@_H\n#define FILTERSTUDIO_@_H\n",
        "#include <stddef.h>\n#include <stdint.h>\n#include <string.h>\n",
        *(f"typedef {own} @_{name};" for name, own in types.items()),
        "\ntypedef struct {",
        *(f"    {memory} s{n}[{block.delays + 1}];" for n, block in enumerate(blocks)),
        "} @_state;\n",
        "typedef struct {\n    const @_coefficient *b, *feedback; /* feedback is minus a[1], a[2], ... */",
        "    int taps, poles, order;\n    @_coefficient factor; /* direct form II's input gain, "
        "or a fold's sign */",
        *["    int b_shift, feedback_shift, factor_shift, fraction, width; /* of the accumulator */"]
        * bool(fixed),
        "} @_block;\n",
        *tables,
        "static const @_block @_blocks[] = {\n" + ",\n".join(rows) + "\n};\n",
        _fixed_arithmetic(how) if fixed else _FLOATING,
        f"static inline @_sample @_step(const @_block *f, {memory} *s, "
        f"@_sample x)\n{{\n    @_sum sum = 0;\n    int k;",
        _STEPS[form] + "}\n",
        "static inline void @_init(@_state *state)\n{\n    memset(state, 0, sizeof *state);\n}\n",
        f"static inline void @_process(@_state *state, const {sample} *in, {sample} *out, size_t n)\n{{",
        "    size_t i;\n    for (i = 0; i < n; i++) {\n        @_sample x = in[i];",
        *(f"        {line}" for line in body),
        "    }\n}\n\n#endif\n",
    ]
    return "\n".join(lines).replace("@", subject.identifier)


FORMATS = (Format("c", "C header", ".h", _header),)

"""Tables and calls for Arm's CMSIS-DSP, with its signs, tap order, padding and post-shift."""

import numpy as np

from filterstudio.engine.design import Design
from filterstudio.engine.errors import FilterStudioError, SpecError
from filterstudio.engine.realization.settings import Realizing
from filterstudio.formats.exports.subject import Format, Subject, c_comment, c_float, wrapped

_MOST_TAPS, _MOST_SECTIONS = 65534, 127


def _prepare(design: Design, how: Realizing) -> Realizing:
    """The library has one arithmetic for each type."""
    as_sections = design.filter.runs_as_sections or how.structure == "cascade"
    how = how.changed(structure="cascade" if as_sections else "fir-direct")
    if not how.is_fixed:
        return how.changed(
            numbers="float32",
            section_form="transposed-2" if how.section_form == "transposed-2" else "direct-1",
        )
    if (how.coefficient_bits, how.data_bits) not in ((16, 16), (32, 32)):
        raise SpecError("numbers", "CMSIS-DSP has float32, q15 and q31; choose one of those.")
    how = how.changed(numbers=f"cmsis-q{how.data_bits - 1}", section_form="direct-1")
    return how if as_sections else how.changed(fraction_bits=how.data_bits - 1)


def _header(subject: Subject) -> str:
    network, how, fixed = subject.made.network, subject.made.how, subject.made.machine.fixed
    kind = f"q{how.data_bits - 1}" if fixed else "f32"
    sample = f"{kind}_t" if fixed else "float32_t"
    parts = [(own.b.values, own.feedback.values) for own in fixed] or [
        (own.b, own.feedback) for own in network.blocks
    ]
    if network.structure == "fir-direct":
        taps = parts[0][0]
        count = max(len(taps) + len(taps) % 2, 4) if kind == "q15" else len(taps)
        if count > _MOST_TAPS:
            raise FilterStudioError(f"CMSIS-DSP takes up to {_MOST_TAPS:,} taps; export a C header.")
        values, per_line = np.pad(taps, (0, count - len(taps)))[::-1], 8 if fixed else 4
        function, instance, size = "arm_fir", "arm_fir_instance", count + -count % 8
        layout = "Last tap first. Helium builds read the zeros that fill out the array."
        defines, memory = {"TAPS": count}, "@_TAPS + 3 * @_BLOCK + 8"
        arguments = "@_TAPS, @_coefficients, state->memory, @_BLOCK"
    else:
        if network.sos is None or len(parts) > _MOST_SECTIONS:
            raise FilterStudioError(
                f"CMSIS-DSP takes taps, or up to {_MOST_SECTIONS} sections; export a C header."
            )
        rows = np.array([[*np.pad(b, (0, 3 - len(b))), *np.pad(a, (0, 2 - len(a)))] for b, a in parts])
        rows = np.insert(rows, 1, 0, axis=1) if kind == "q15" else rows
        values, per_line, size = rows.ravel(), rows.shape[1], rows.size
        function, instance = (
            ("arm_biquad_cascade_df2T", "arm_biquad_cascade_df2T_instance")
            if how.section_form == "transposed-2"
            else ("arm_biquad_cascade_df1", "arm_biquad_casd_df1_inst")
        )
        layout = f"Each section is b0, {'0, ' * (kind == 'q15')}b1, b2, -a1, -a2."
        defines, memory = {"SECTIONS": len(parts)}, "4 * @_SECTIONS"
        arguments = "@_SECTIONS, @_coefficients, state->memory"
        if fixed:
            if fixed[0].b.fraction < 1:
                raise FilterStudioError("A coefficient is too large for any post-shift; lower the gain.")
            defines["POST_SHIFT"] = how.data_bits - 1 - fixed[0].b.fraction
            arguments += ", @_POST_SHIFT"
    words = (
        map(str, values.astype(np.int64).tolist())
        if fixed
        else (c_float(value, "float32") for value in values)
    )
    lines = [
        c_comment([*subject.remarks, "", layout]),
        '#ifndef FILTERSTUDIO_@_H\n#define FILTERSTUDIO_@_H\n\n#include "arm_math.h"\n',
        "#ifndef @_BLOCK\n#define @_BLOCK 32 /* samples in each call to the library */\n#endif",
        *(f"#define @_{name} {value}" for name, value in defines.items()),
        f"\nstatic const {sample} @_coefficients[{size}] = {{\n{wrapped(words, per_line)}\n}};\n",
        f"typedef struct {{\n    {instance}_{kind} instance;\n    {sample} memory[{memory}];\n}} @_state;\n",
        "static inline void @_init(@_state "
        f"*state)\n{{\n    {function}_init_{kind}(&state->instance, {arguments});\n}}\n",
        f"static inline void @_process(@_state *state, const {sample} *in, {sample} *out, size_t n)\n{{",
        "    size_t i;\n    for (i = 0; i < n; i += @_BLOCK)",
        f"        {function}_{kind}(&state->instance, in + i, out + i, "
        "(uint32_t)(n - i < @_BLOCK ? n - i : @_BLOCK));",
        "}\n\n#endif\n",
    ]
    return "\n".join(lines).replace("@", subject.identifier)


FORMATS = (Format("cmsis", "CMSIS-DSP header", ".h", _header, _prepare),)

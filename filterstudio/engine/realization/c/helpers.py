"""The small functions that generated code calls. Each is written only into a file that needs it."""

from filterstudio.engine.realization.c.unit import INT32, INT64, CType, Unit, type_of
from filterstudio.engine.realization.graph.number_formats import FixedPoint, NumberFormat, Rounding

_INLINE = """\
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#define @_INLINE static inline __attribute__((always_inline))
#else
#define @_INLINE static inline
#endif"""
_ARM = """\
/* Arm's DSP instructions give the same bits as the plain C beside them. GCC has had them since version 10. */
#if defined(__ARM_FEATURE_DSP) && defined(__ARM_FEATURE_SIMD32) && defined(__ARM_FEATURE_SAT) \\
    && (defined(__clang__) || !defined(__GNUC__) || __GNUC__ >= 10)
#include <arm_acle.h>
#define @_ARM_DSP
#endif"""
_TWO_PRODUCTS = """\
/* sum + c[0] x[0] + c[1] x[1] */
@_INLINE int64_t @_two_products(int64_t sum, const int16_t *c, const int16_t *x)
{
#ifdef @_ARM_DSP
    int32_t both_c, both_x;
    memcpy(&both_c, c, sizeof both_c);
    memcpy(&both_x, x, sizeof both_x);
    return __smlald(both_c, both_x, sum);
#else
    return sum + (int32_t)c[0] * x[0] + (int32_t)c[1] * x[1];
#endif
}"""
_AS_WORD = """\
/* Once GCC knows that a sample is narrow, it takes five instructions for a product that needs one SMLAL. */
@_INLINE int32_t @_as_word(int32_t sample)
{
#if defined(@_ARM_DSP) && defined(__GNUC__)
    __asm__("" : "+r"(sample));
#endif
    return sample;
}"""
_BIASES = {
    Rounding.NEAREST: ("to the nearest, halves up", "", "one / 2"),
    Rounding.EVEN: ("to the nearest, halves to even", "", "one / 2 - 1 + (whole & 1)"),
    Rounding.ZERO: ("toward zero", ", int sign_bit", "((sum >> sign_bit) & 1 ? one - 1 : 0)"),
}


def inline(unit: Unit) -> str:
    return unit.need("@_INLINE", _INLINE)


def two_products(unit: Unit) -> str:
    inline(unit)
    unit.need("@_ARM_DSP", _ARM)
    return unit.need("@_two_products", _TWO_PRODUCTS)


def as_word(unit: Unit) -> str:
    inline(unit)
    unit.need("@_ARM_DSP", _ARM)
    return unit.need("@_as_word", _AS_WORD)


def rounding(unit: Unit, kind: Rounding) -> str:
    words, more_arguments, bias = _BIASES[kind]
    return unit.need(
        f"@_round_{kind}",
        f"""\
/* Drops `bits` bits, rounding {words}. */
{inline(unit)} int64_t @_round_{kind}(int64_t sum, int bits{more_arguments})
{{
    const int64_t one = INT64_C(1) << bits, whole = sum >> bits;
    return whole + (((sum & (one - 1)) + {bias}) >> bits);
}}""",
    )


def saturation(unit: Unit, format: FixedPoint, given: CType) -> str:
    result = INT32 if format.bits <= 32 else INT64
    name = f"@_saturate{format.bits}" if given is INT32 else f"@_saturate{format.bits}_wide"
    high, low = format.limit - 1, f"-{format.limit - 1} - 1"
    body = f"    return value > {high} ? {high} : value < {low} ? {low} : ({result})value;"
    if given is INT32:
        unit.need("@_ARM_DSP", _ARM)
        body = f"#ifdef @_ARM_DSP\n    return __ssat(value, {format.bits});\n#else\n{body}\n#endif"
    return unit.need(name, f"{inline(unit)} {result} {name}({given} value)\n{{\n{body}\n}}")


def wrapping(unit: Unit, format: FixedPoint) -> str:
    result, name = INT32 if format.bits <= 32 else INT64, f"@_wrap{format.bits}"
    mask, sign = f"INT64_C({2 * format.limit - 1})", f"INT64_C({format.limit})"
    body = f"    return ({result})(((value & {mask}) ^ {sign}) - {sign});"
    if format.bits in (8, 16, 32, 64):
        body = f"    return (int{format.bits}_t)(uint{format.bits}_t)value;"
    return unit.need(name, f"{inline(unit)} {result} {name}(int64_t value)\n{{\n{body}\n}}")


def converted(unit: Unit, value: str, source: NumberFormat, target: NumberFormat) -> str:
    """To or from floating point."""
    if isinstance(source, FixedPoint):
        return f"({type_of(target)})({value} * {2.0**-source.fraction!r})"
    if not isinstance(target, FixedPoint):
        return f"({type_of(target)}){value} + 0"
    kind, name = type_of(target), f"@_to_word{target.bits}_{target.fraction}"
    text = f"""\
/* Rounds to the nearest, halves up, and saturates. */
{inline(unit)} {kind} {name}(double value)
{{
    const double raised = value * {2.0**target.fraction!r} + 0.5;
    if (!(raised > -{target.limit}.0)) return -{target.limit - 1} - 1;
    if (raised >= {target.limit - 1}.0) return {target.limit - 1};
    return ({kind})((int64_t)raised - ((double)(int64_t)raised > raised));
}}"""
    return f"{unit.need(name, text)}({value})"

"""A 2-D kernel as C that filters one plane of an image."""

from filterstudio.engine.design.rounded_kernels import RoundedKernel, largest_sum
from filterstudio.engine.realization.c.unit import INT32, INT64, literal, type_for_words, type_of
from filterstudio.engine.realization.graph.number_formats import FixedPoint, Overflow, Rounding, fixed
from filterstudio.formats.exports.subject import wrapped

USAGE = (
    "@_process convolves one plane of rows x columns pixels, stored row by row. `out` must be apart",
    "from `in`. Past its border the picture is reflected: c b a | a b c.",
)
_CODE = """\
#define @_ROWS {rows}
#define @_COLUMNS {columns}

typedef {pixel} @_pixel;

static const {tap} @_taps[@_ROWS][@_COLUMNS] = {{
{taps}
}};

static inline size_t @_reflected(ptrdiff_t place, size_t size)
{{
    const ptrdiff_t period = 2 * (ptrdiff_t)size;
    if (place >= 0 && place < (ptrdiff_t)size) return (size_t)place;
    place = (place % period + period) % period;
    return (size_t)(place < (ptrdiff_t)size ? place : period - 1 - place);
}}

static inline void @_process(const @_pixel *in, @_pixel *out, size_t rows, size_t columns)
{{
    for (size_t row = 0; row < rows; row++) {{
        const @_pixel *lines[@_ROWS];
        for (int i = 0; i < @_ROWS; i++)
            lines[i] = in + columns * @_reflected((ptrdiff_t)row + (@_ROWS - 1) / 2 - i, rows);
        for (size_t column = 0; column < columns; column++) {{
            {total} sum = 0;
            for (int j = 0; j < @_COLUMNS; j++) {{
                const size_t at = @_reflected((ptrdiff_t)column + (@_COLUMNS - 1) / 2 - j, columns);
                for (int i = 0; i < @_ROWS; i++) sum += ({total})@_taps[i][j] * lines[i][at];
            }}
{ending}            out[row * columns + column] = (@_pixel)sum;
        }}
    }}
}}"""


def kernel_in_c(kernel: RoundedKernel) -> str:
    values, ending = kernel.taps.values, []
    pixel = tap = total = type_of(kernel.taps.format)
    if kernel.how.is_fixed:
        values, fraction, bits = kernel.taps.words, fixed(kernel.taps.format).fraction, kernel.how.data_bits
        data = FixedPoint(bits, bits - 1)
        pixel, tap = type_of(data), type_for_words(values)
        total = INT32 if largest_sum(values, fraction, bits) + 2 * data.limit < 1 << 31 else INT64
        ending = [*_rounding(kernel.how.rounding, fraction), *_fitting(kernel.how.overflow, data)]
    rows = (wrapped((literal(value, tap) for value in row), 8, "     ").lstrip() for row in values.tolist())
    return _CODE.format(
        rows=values.shape[0],
        columns=values.shape[1],
        pixel=pixel,
        tap=tap,
        total=total,
        taps=",\n".join(f"    {{{row}}}" for row in rows),
        ending="".join(f"            {line}\n" for line in ending),
    )


def _rounding(rounding: Rounding, fraction: int) -> list[str]:
    if not fraction:
        return []
    half = 1 << (fraction - 1)
    bias = {
        Rounding.FLOOR: "0",
        Rounding.NEAREST: f"{half}",
        Rounding.EVEN: f"{half - 1} + ((sum >> {fraction}) & 1)",
        Rounding.ZERO: f"(sum < 0 ? {2 * half - 1} : 0)",
    }
    return [f"sum = (sum + {bias[rounding]}) >> {fraction};"]


def _fitting(overflow: Overflow, data: FixedPoint) -> list[str]:
    high = data.limit - 1
    if overflow is Overflow.WRAP:
        return [f"sum = (sum & {high}) - (sum & {data.limit});"]
    return [f"if (sum > {high}) sum = {high};", f"if (sum < -{high} - 1) sum = -{high} - 1;"]

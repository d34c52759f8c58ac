"""The CMSIS-DSP header, built with the library's own C and run on emulated Cortex-M cores.

FILTERSTUDIO_CMSIS_DSP names the unpacked source package of `cmsisdsp`; `.ci/run` fetches it.
"""

import os
import re
from pathlib import Path

import numpy as np
import pytest

from filterstudio import design, export, realize
from tests.support import cortex_m, lowpass

RANDOM = np.random.default_rng(0)
FILTERS = {
    **{
        f"{taps} taps": design({"method": "coefficients", "b": RANDOM.uniform(-1.5, 1.5, taps) / taps})
        for taps in (3, 7, 20, 45)
    },
    "cascade": design(lowpass(match="neither")),
}
SIGNAL = np.concatenate([RANDOM.uniform(-0.3, 0.3, 400), RANDOM.choice([-0.99, 0.99], 112)])
# Calls of every awkward length, every other one in place.
CALLER = """
typedef g_state f_state;
#define f_init g_init
static void f_process(f_state *state, const T *in, T *out, size_t n)
{
    static const size_t lengths[] = {1, 33, 2, 3, 32, 5, 0, 4, 65, 31, 1, 1, 7};
    for (size_t call = 0, done = 0; done < n; call++) {
        size_t length = lengths[call % 13] < n - done ? lengths[call % 13] : n - done;
        memcpy(out + done, in + done, length * sizeof *out);
        g_process(state, (call % 2 ? out : in) + done, out + done, length);
        done += length;
    }
}
"""


def library_flags(header):
    folder = os.environ.get("FILTERSTUDIO_CMSIS_DSP")
    if not folder:
        stop = pytest.fail if os.environ.get("FILTERSTUDIO_REQUIRE_TOOLS") else pytest.skip
        stop("FILTERSTUDIO_CMSIS_DSP names no CMSIS-DSP source")
    names = {name.replace("_mve", "") for name in re.findall(r"(arm_\w+)\(", header)}
    sources = [f"{folder}/Source/FilteringFunctions/{name}.c" for name in sorted(names)]
    includes = [f"-I{Path(folder, name)}" for name in ("Include", "PrivateInclude")]
    return ["-O1", "-D__GNUC_PYTHON__", *includes, *sources]


@pytest.mark.parametrize("cpu", ["m0", "m4", "m55"])
@pytest.mark.parametrize(
    ("name", "numbers", "form"),
    [
        *((name, numbers, "direct-1") for name in FILTERS for numbers in ("float32", "q15", "q31")),
        ("cascade", "float32", "transposed-2"),
    ],
)
@pytest.mark.slow
def test_it_computes_the_simulation_at_any_call_length(tmp_path, cpu, name, numbers, form):
    run, made = cortex_m(), FILTERS[name]
    export(made, tmp_path / "g.h", "cmsis", numbers=numbers, section_form=form)
    header = (tmp_path / "g.h").read_text()
    if numbers == "float32":
        x = SIGNAL.astype(np.float32)
    else:
        bits = int(numbers[1:])
        x = np.rint(SIGNAL * 2**bits).astype(f"int{bits + 1}")
    y = run(header + CALLER, x, cpu, block=len(x), flags=library_flags(header))[1]
    if numbers == "float32":
        np.testing.assert_allclose(y, made.apply(x), atol=2e-5)
    else:
        point = {} if made.taps is None else {"fraction_bits": bits}
        np.testing.assert_array_equal(y, realize(made, numbers=f"cmsis-{numbers}", **point).apply(x))

"""Every back end against the plain interpreter, on random graphs. FILTERSTUDIO_GRAPHS=1000 tries more."""

import functools
import os
from xml.etree import ElementTree

import numpy as np
import pytest

from filterstudio.engine.core.progress import Progress
from filterstudio.engine.realization.c.program import CProgram
from filterstudio.engine.realization.drawing.flow_graph import flow_graph
from filterstudio.engine.realization.equations import equations
from filterstudio.engine.realization.graph.cost import cost_of
from filterstudio.engine.realization.graph.graph import (
    Upsample,
    input_format,
    output_format,
    rate_changes,
    sections,
)
from filterstudio.engine.realization.graph.number_formats import FixedPoint
from filterstudio.engine.realization.graph.section import Line
from filterstudio.engine.realization.graph.transfer import polynomials
from filterstudio.engine.realization.hardware.module import Module
from filterstudio.engine.realization.native.program import Program
from tests.c_programs import check_of, first_failure, in_sample_type
from tests.hdl import verilog_verdict
from tests.interpreter import interpret
from tests.random_graphs import random_case

BATCH = 12
FIRST_SEEDS = range(0, int(os.environ.get("FILTERSTUDIO_GRAPHS", BATCH)), BATCH)
NUMBERS = ["fixed", "float32", "float64"]
pytestmark = pytest.mark.parametrize("first", FIRST_SEEDS)


@functools.cache
def cases(first, numbers):
    count = BATCH if numbers == "fixed" else BATCH // 2
    return {f"g{seed}": random_case(seed, numbers) for seed in range(first, first + count)}


@pytest.mark.parametrize("numbers", NUMBERS)
def test_native_code_in_uneven_blocks_and_many_channels(first, numbers):
    for number, (name, case) in enumerate(cases(first, numbers).items()):
        channels = [1, 2, 3, 11][number % 4]
        program, x = Program(case.graph, channels), np.zeros((len(case.given), channels), case.given.dtype)
        x[:, -1], state = case.given, program.at_rest()
        y = np.vstack([program.run(block, state, Progress()) for block in np.split(x, [1, 1, 8, 41, 42])])
        np.testing.assert_array_equal(y[:, -1], case.wanted, name)
        assert not y[:, :-1].any()


def c_check(name, case):
    program, given, wanted = CProgram(case.graph), case.given, case.wanted
    if isinstance(input_format(case.graph), FixedPoint):
        given = in_sample_type(given, input_format(case.graph).bits)
        wanted = in_sample_type(wanted, output_format(case.graph).bits)
    return check_of(
        name,
        program.text.replace("@", name),
        given,
        wanted,
        in_place=not any(isinstance(change, Upsample) for change in rate_changes(case.graph)),
        also=f"sizeof state != {program.memory.ram}",
    )


@pytest.mark.parametrize(
    ("numbers", "core"), [*((numbers, None) for numbers in NUMBERS), ("fixed", "m4"), ("float32", "m4")]
)
def test_c_and_the_ram_that_it_states(tmp_path, first, numbers, core):
    checks = {name: c_check(name, case) for name, case in cases(first, numbers).items()}
    assert first_failure(tmp_path, checks, core, ["-O1" if core else "-O0"]) is None


def test_verilog(tmp_path, first):
    for name, case in cases(first, "fixed").items():
        assert verilog_verdict(tmp_path, Module(case.graph), case.given, case.wanted).startswith("PASS"), name


def short_sections(first):
    found = [part for case in cases(first, "float64").values() for part in sections(case.graph)]
    return [part for part in found if sum(part.history.values()) <= 40]


def test_the_transfer_function(first):
    from scipy.signal import lfilter

    impulse = np.eye(1, 60)[0]
    for section in short_sections(first):
        np.testing.assert_allclose(
            lfilter(*polynomials(section), impulse), interpret(section, list(impulse)), atol=1e-9
        )


def run_equations(text, x):
    """Reads them as a person would: each line at each time, with zeros before the start."""
    lines = [line.replace("−", "-").split("[n] = ") for line in text.splitlines()[1:]]
    values = {name: np.zeros(2 * len(x)) for name, _ in lines} | {"x": np.pad(x, (0, len(x)))}
    for n in range(len(x)):
        for name, sum_of_terms in lines:
            python = sum_of_terms.replace(" (", " * (").replace("+ * (", "+ (").replace("- * (", "- (")
            for source in values:
                python = python.replace(f" {source}[", f" * {source}[")
            values[name][n] = eval(python.replace("+ * ", "+ ").replace("- * ", "- "), values | {"n": n})
    return values["y"][: len(x)]


def test_the_equations_compute_the_section(first):
    x = np.random.default_rng(0).uniform(-1, 1, 50)
    whole = [part for part in short_sections(first) if "…" not in "".join(equations(part).splitlines()[1:])]
    for section in whole:
        np.testing.assert_allclose(
            run_equations(equations(section), x), interpret(section, list(x)), atol=1e-4
        )
    assert whole or first


def test_every_graph_is_drawn_and_written(first):
    for case in cases(first, "fixed").values():
        texts = [text.text for text in ElementTree.fromstring(flow_graph(case.graph)).iterfind(".//{*}text")]
        assert {"x[n]", "y[n]"} <= set(texts) and "y[n] = " in equations(case.graph)
        if len(case.graph.parts) <= 5 and any(isinstance(part, Upsample) for part in case.graph.parts):
            assert any(text.startswith("↑") for text in texts)


def test_the_cost_counts_what_the_interpreter_does(first):
    for section in short_sections(first):
        gains = [section.coefficients(branch) for node in section.nodes for branch in node.branches]
        folded = [branch.line is Line.FOLDED for node in section.nodes for branch in node.branches]
        used = [
            part[: (len(part) + 1) // 2] if is_folded else part
            for part, is_folded in zip(gains, folded, strict=True)
        ]
        assert cost_of(section).multiplies == sum(gain not in (0, 1, -1) for part in used for gain in part)

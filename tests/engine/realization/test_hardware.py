"""Each architecture and interface against the plain interpreter, on random graphs.

FILTERSTUDIO_GRAPHS=1000 tries more.
"""

import functools
import os
import random
from itertools import count, islice

import numpy as np
import pytest

from filterstudio.engine.realization.graph.graph import sections
from filterstudio.engine.realization.graph.number_formats import FixedPoint, Overflow, Rounding
from filterstudio.engine.realization.graph.section import INPUT, Branch, Node, Section
from filterstudio.engine.realization.hardware.module import Module
from filterstudio.engine.realization.hardware.settings import HardwareSettings, Interface
from tests.hdl import lint_of, verilog_verdict, vhdl_verdict
from tests.random_graphs import case_of, random_case, random_format, random_graph

GRAPHS = int(os.environ.get("FILTERSTUDIO_GRAPHS", 8))
QUICK = 2
MOST_COEFFICIENTS = 60  # the simulators' time goes with this


def size_of(seed):
    chance = random.Random(seed)
    graph = random_graph(chance, random_format(chance))
    return sum(len(table.values) for section in sections(graph) for table in section.tables.values())


@functools.cache
def case_and_modules(number):
    seed = next(islice((seed for seed in count() if size_of(seed) <= MOST_COEFFICIENTS), number, None))
    case, chance = random_case(seed, "fixed"), random.Random(seed)
    least, modules = Module(case.graph).clocks_per_sample, []
    for architecture, clocks in (
        (chance.choice(["direct", "registered"]), least),
        ("pipelined", least),
        ("shared", least * chance.randint(1, 9)),
        ("shared", least * chance.randint(10, 80)),
    ):
        interface = chance.choice(list(Interface))
        settings = HardwareSettings().changed(architecture=architecture, interface=interface, clock_hz=clocks)
        modules.append(Module(case.graph, settings, fs=1))
        assert modules[-1].clocks_per_sample <= clocks
    return case, modules


@pytest.mark.parametrize("verdict", [verilog_verdict, vhdl_verdict])
@pytest.mark.parametrize(
    "number", [*range(QUICK), *(pytest.param(n, marks=pytest.mark.slow) for n in range(QUICK, GRAPHS))]
)
def test_every_bit_and_the_latency(tmp_path, number, verdict):
    case, modules = case_and_modules(number)
    for module in modules:
        assert verdict(tmp_path, module, case.given, case.wanted).startswith("PASS"), module.settings


def test_a_chain_of_delayed_partial_sums_adds_no_latency(tmp_path):
    word, wide = FixedPoint(12, 11), FixedPoint(24, 15)
    total = functools.partial(Node, is_partial_sum=True, format=wide, accumulator=wide)
    nodes = [
        total("triple", (Branch(INPUT, shift=-4), Branch(INPUT, shift=-3))),
        total("t0", (Branch(INPUT),)),
    ]
    for k in range(1, 30):
        nodes.append(total(f"t{k}", (Branch(f"t{k - 1}", delay=1), Branch("triple", sign=(-1) ** k))))
    nodes.append(Node("y", (Branch("t29"),), False, word, wide, Rounding.EVEN, Overflow.SATURATE))
    case = case_of(Section(tuple(nodes), {}, "y", word), np.random.default_rng(0).uniform(-1, 1, 60))
    module = Module(case.graph, HardwareSettings().changed(architecture="pipelined"))
    assert module.latency <= 6 and module.multipliers == 0
    assert verilog_verdict(tmp_path, module, case.given, case.wanted).startswith("PASS")


@pytest.mark.slow
def test_verilator_finds_nothing(tmp_path):
    assert lint_of(tmp_path, [module for n in range(GRAPHS) for module in case_and_modules(n)[1]]) == ""

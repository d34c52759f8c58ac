"""What holds for the design of every method."""

import ast
import pickle
import re

import numpy as np
import pytest

import filterstudio
from filterstudio.engine.methods.registry import METHODS
from tests.support import ROOT, lowpass, starting_spec


@pytest.fixture(params=METHODS, scope="module")
def design(request):
    return filterstudio.design(starting_spec(request.param))


def test_a_design_can_be_sent_to_another_process(design):
    copy, f = pickle.loads(pickle.dumps(design)), np.linspace(0, design.spec.nyquist, 9)
    assert copy.report == design.report and copy.spec == design.spec
    assert np.array_equal(copy.response(f), design.response(f))


def test_the_report_and_the_realization_count_the_same_multiplies(design):
    if design.spec.method == "farrow":
        with pytest.raises(filterstudio.FilterStudioError, match="small fraction"):
            filterstudio.realize(design)
    elif design.kernel is None:
        built = pickle.loads(pickle.dumps(filterstudio.realize(design)))
        assert built.cost.multiplies == design.report.multiplies


@pytest.mark.parametrize("name", METHODS)
def test_its_parameters_are_the_typed_fields_of_its_own_class(name):
    method, spec = METHODS[name], starting_spec(name)
    assert method.name == name and type(spec.typed.parameters) is method.parameter_type
    for key, value in spec.options:
        assert getattr(spec.typed.parameters, key, value) == value


@pytest.mark.parametrize(
    ("spec", "foreign"),
    [
        ({"method": "point-fit", "taps": 21, "points": [[0, 1], [0.3, 1], [1, 0]]}, {"nulls": [0.5]}),
        (lowpass("window", attenuation_db=42), {"nyquist": 2}),
        (lowpass("window", window="auto"), {"beta": 2}),
    ],
)
def test_a_key_that_is_said_to_be_ignored_changes_nothing(spec, foreign):
    made = filterstudio.design(spec | foreign)
    assert "was ignored" in made.report.warnings[-1]
    assert np.array_equal(made.taps, filterstudio.design(spec).taps)


def test_no_code_outside_the_methods_tests_a_name_or_a_family():
    for path in (ROOT / "filterstudio").rglob("*.py"):
        if "methods" in path.parts:
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare):
                words = ast.unparse(node)
                asks_a_name = re.search(r"\.method\b", words) and any(repr(name) in words for name in METHODS)
                assert not asks_a_name and "Family." not in words, f"{path.name}: {words}"

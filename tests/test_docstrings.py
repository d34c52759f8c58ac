"""Every public function has a NumPy-style docstring, whose example runs and prints what it says."""

import doctest
import inspect
import re

import pytest

import filterstudio
from filterstudio.engine.processing.signals.streaming import Stream

METHODS = {
    filterstudio.Design: "amplitude applied apply apply_to_image cumulative_energy group_delay phase_delay "
    "plot response stream",
    filterstudio.Realization: "apply fewest_bits noise_spectrum response simulate worst_case",
    filterstudio.Applied: "apply gain",
    filterstudio.Report: "to_dict",
    filterstudio.Spec: "from_dict to_dict",
    Stream: "process reset",
}
FUNCTIONS = [
    *(
        getattr(module, name)
        for module in (filterstudio, filterstudio.signals, filterstudio.images)
        for name in module.__all__
        if inspect.isfunction(getattr(module, name))
    ),
    *(getattr(owner, name) for owner, names in METHODS.items() for name in names.split()),
    filterstudio.Design.ba.fget,
]
SLOW = (filterstudio.show, filterstudio.Design.plot)  # they start Qt and matplotlib


def name_of(function):
    return f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}"


@pytest.mark.parametrize("function", FUNCTIONS, ids=name_of)
def test_the_parameters_and_the_result_are_described(function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    sections = dict(re.findall(r"^(\w+)\n-+\n(.*?)(?=\n\n\w+\n-|\Z)", text, re.M | re.S))
    headings = re.findall(r"^\S.*", sections.get("Parameters", ""), re.M)
    assert set(re.findall(r"\w+", " ".join(headings))) == set(signature.parameters) - {"self"}
    assert ("Returns" in sections) == (signature.return_annotation is not None)
    assert ">>>" in sections["Examples"]


@pytest.mark.parametrize(
    "function",
    [pytest.param(function, marks=[pytest.mark.slow] if function in SLOW else []) for function in FUNCTIONS],
    ids=name_of,
)
def test_the_example_prints_what_it_says(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(function), {}, name_of(function), None, 0)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0

"""Textbook problems, and inputs on which other tools fail, with independently computed answers."""

import json

import numpy as np
import pytest
from scipy import signal

import filterstudio
from tests.alternation import peak_error, peak_gain
from tests.support import FIXTURES

CASES = json.loads((FIXTURES / "cases.json").read_text())


def gain_by_scipy(design, frequency):
    fs = design.spec.fs or 2
    if design.taps is not None:
        return abs(signal.freqz(design.taps, worN=[frequency], fs=fs)[1][0])
    return abs(signal.sosfreqz(design.sos, worN=[frequency], fs=fs)[1][0])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(case):
    expect = case["expect"]
    if expect.get("refused"):
        with pytest.raises(filterstudio.FilterStudioError, match="use 99 or 101 taps"):
            filterstudio.design(case["spec"])
        return
    design = filterstudio.design(case["spec"])

    def close(value):
        return pytest.approx(value, abs=case.get("within"), rel=0)

    for key, value in expect.items():
        match key:
            case "meets_spec":
                assert design.report.meets_spec is value
            case "order":
                assert design.order == value
            case "taps_at_most":
                assert len(design.taps) <= value
            case "length":
                assert len(design.taps) == value
            case "taps":
                assert design.taps == close(value)
            case "kernel":
                assert design.kernel == close(np.array(value))
            case "tap_at":
                assert [design.taps[int(index)] for index in value] == close(list(value.values()))
            case "peak_error":
                assert peak_error(case["spec"], design.taps) == close(value)
            case "peak_error_at_most":
                assert peak_error(case["spec"], design.taps) <= value
            case "peak_gain_at_most":
                assert peak_gain(design.taps) <= value
            case "warns":
                assert any("between the bands" in warning for warning in design.report.warnings)
            case "gain_at":
                for frequency, gain in value.items():
                    assert abs(design.response(float(frequency))) == close(gain)
                    assert gain_by_scipy(design, float(frequency)) == close(gain)
            case "group_delay_at":
                for frequency, delay in value.items():
                    assert design.group_delay(float(frequency)) == close(delay)
            case "impulse":
                assert design.apply(np.eye(len(value))[0]) == close(value)
            case _:
                pytest.fail(f"no check for {key}")

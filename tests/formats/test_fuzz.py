"""Damaged files give a result or our own error."""

import contextlib
import json

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from filterstudio import FilterStudioError, load, signals
from tests.support import FIXTURES, lowpass

ODD_VALUES = st.sampled_from(
    [None, True, -1, 0, 3, 0.5, 1e308, 10**30, "", "x", "\0", [], [[]], [1, 2], {}, {"a": 1}]
)


def places(value):
    keys = range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ()
    return [place for key in keys for place in [(value, key), *places(value[key])]]


@pytest.mark.parametrize(
    "text",
    [json.dumps(lowpass()), *(path.read_text() for path in sorted(FIXTURES.glob("*-v1*")))],
    ids=lambda text: str(len(text)),
)
@settings(max_examples=150)
@given(data=st.data())
def test_specs_designs_and_projects(tmp_path_factory, text, data):
    document, path = json.loads(text), tmp_path_factory.getbasetemp() / "fuzz.json"
    holder, key = (every := places(document))[data.draw(st.integers(0, len(every) - 1))]
    holder[key] = data.draw(ODD_VALUES)
    path.write_text(json.dumps(document))
    with contextlib.suppress(FilterStudioError):
        assert load(path).order >= 0


@pytest.mark.parametrize("name", ["fuzz.wav", "fuzz.csv"])
@settings(max_examples=300)
@given(
    changes=st.lists(
        st.tuples(st.integers(0, 79), st.sampled_from(b'\0\1\xff\x80 ,;"\n-e9')), min_size=1, max_size=4
    ),
    kept=st.integers(1, 300),
)
def test_wav_chunks_and_tables(tmp_path_factory, name, changes, kept):
    path = tmp_path_factory.getbasetemp() / name
    if name.endswith("wav"):
        soundfile.write(path, np.linspace(-0.5, 0.5, 40).reshape(-1, 2), 8000, format="WAVEX")
    else:
        path.write_text("time (ms),volts\n" + "".join(f"{n},{n / 7:.2f}\n" for n in range(12)))
    content = bytearray(path.read_bytes())
    for place, byte in changes:
        content[place] = byte
    path.write_bytes(content[:kept])
    with contextlib.suppress(FilterStudioError):
        assert signals.read(path).samples.ndim == 2

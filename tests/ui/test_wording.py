import json
import pickle
from pathlib import Path
from string import Formatter

import pytest

from filterstudio import SpecError, design
from filterstudio.engine.core.messages import MessageKind, joined
from filterstudio.formats.files import FileError
from filterstudio.ui.widgets.wording import for_window, sentence
from tests.support import TELEPHONE, passband, stopband


@pytest.mark.parametrize("kind", MessageKind)
def test_no_message_names_a_flag_or_a_key_in_the_window(kind):
    names = [name for _, name, _, _ in Formatter().parse(kind.value) if name]
    message = kind(**{name: "x" if name == "field" else 3 for name in names})
    text = for_window(FileError(Path("a.csv"), joined("First.", message)))
    assert text.startswith("a.csv: First. ")
    assert not any(mark in text for mark in ("--", "`", "_", "match:", "{"))


def test_a_users_text_is_not_reworded():
    column = "speed (--raw) set cap_transitions {0}"
    assert column in for_window(MessageKind.GAP(where=column))


def test_a_warning_is_a_sentence_that_keeps_its_kind():
    bands = [stopband(0, 0.58), passband(0.602, 0.72), stopband(0.804, 1)]
    (warning,) = design({"method": "equiripple", "taps": 200, "bands": bands}).report.warnings
    assert "set cap_transitions" in warning and json.loads(json.dumps(warning)) == warning
    assert "tick Limit peaks" in for_window(pickle.loads(pickle.dumps(warning)))


def test_a_fault_names_its_band_or_gets_a_subject():
    with pytest.raises(SpecError) as raised:
        design(TELEPHONE | {"bands": [passband(0, 100), stopband(200, 9000)]})
    assert str(raised.value).startswith("bands[1].edges: ") and for_window(raised.value).startswith(
        "Band 2: "
    )
    with pytest.raises(SpecError) as raised:
        design({"method": "notch", "width": 0.1})
    assert sentence(raised.value.problem).startswith("This is missing")

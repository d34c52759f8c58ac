"""Edits to a tree of stages keep every frequency in Hz, and lose no stage."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from filterstudio import FilterStudioError, Spec, design
from filterstudio.engine.design.editing import handles, stages
from filterstudio.engine.design.editing.new_stages import FOR_PICTURES, Place, new_stages_for
from tests.chains import butterworth, by_bands, chain, notch, peak, summed

TREE = Spec.from_dict(
    chain(
        peak(100, 3),
        summed(notch(200), chain(notch(300), peak(400, -2))),
        chain(butterworth("lowpass", 500, down=2)),
        peak(600, 1),
        fs=8000,
    )
)
PATHS = list(stages.paths_in(TREE))


def frequencies(spec):
    return [round(spec.frequency(handle.omega), 6) for handle in handles.handles_of(spec)]


@given(st.sampled_from(PATHS), st.sampled_from(PATHS), st.sampled_from([0, 1]))
def test_a_moved_stage_is_where_it_says_and_none_is_lost(source, beside, after):
    moved, path = stages.moved(TREE, source, (*beside[:-1], beside[-1] + after))
    assert sorted(frequencies(moved)) == frequencies(TREE) == [100, 200, 300, 400, 500, 600]
    assert frequencies(stages.spec_at(moved, path)) == frequencies(stages.spec_at(TREE, source))
    assert Spec.from_dict(moved.to_dict()) == moved


@pytest.mark.parametrize("path", PATHS)
def test_removing_takes_that_stage_alone(path):
    gone = frequencies(stages.spec_at(TREE, path))
    assert frequencies(stages.removed(TREE, path)) == [f for f in frequencies(TREE) if f not in gone]


def test_a_stopband_follows_its_stages_nyquist():
    spec = Spec.from_dict(chain(by_bands(100, 200, 4000, down=2), by_bands(100, 200, 2000), fs=8000))
    assert stages.with_options_at(spec, (0,), bypass=True).stages[1].spec.bands[1].edges == (200, 4000)


def test_edits_stop_at_the_limit():
    full = Spec.from_dict(chain(*[notch(0.5, 0.01)] * 256))
    with pytest.raises(FilterStudioError, match="256"):
        stages.duplicated(full, (0,))


@pytest.mark.parametrize("fs", [None, 1.0, 100.0, 44100.0, 1e9])
def test_every_new_stage_designs_at_any_rate(fs):
    for offered in (new_stages_for(Spec("chain", fs)), FOR_PICTURES):
        for new in offered.values():
            alone = stages.inserted(Spec("chain", fs), (0,), new.make(Place(fs)))
            assert design(alone).report.meets_spec is not False, new.label


@pytest.mark.parametrize("method", ["peaking-eq", "low-shelf", "high-shelf"])
def test_a_handle_lies_on_its_stages_curve(method):
    spec = Spec.from_dict({"method": method, "fs": 48000, "frequency": 100, "boost_db": 1})
    dragged = handles.dragged(spec, 0, 1234.5, 10, -4)
    (handle,) = handles.handles_of(dragged)
    assert (dragged.get("frequency"), handle.level_db) == (1234, -4)
    assert abs(design(dragged).response(1234)) == pytest.approx(10 ** (-4 / 20))

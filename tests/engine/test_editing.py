import itertools

import pytest

import filterstudio
from filterstudio import Spec
from filterstudio.engine.design.editing.bands import with_another_band
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.methods.registry import METHODS
from filterstudio.engine.spec.requirements import QUADRATURE_RESPONSES, Response
from tests.support import lowpass

START = Draft(Spec.from_dict(lowpass(fs=48000, match="stopband")))
FITTED = [
    name
    for name, method in METHODS.items()
    if method.fits_bands and Response.BANDS in method.responses and not method.is_2d
    if name != "bessel"  # too slow an edge for these
]


def finds_its_own_size(name):
    if METHODS[name].is_2d:  # the editor gives it one, since no kernel is as sharp as these bands
        return False
    return METHODS[name].keeps_bands and not any(
        p.required(START.spec.typed) for p in METHODS[name].parameters
    )


@pytest.mark.parametrize("name", [name for name in METHODS if name != "bessel"])
def test_changing_the_method_and_back_keeps_the_spec(name):
    original = filterstudio.design(START.spec)
    changed = START.with_method(name, original.filter)
    assert filterstudio.design(changed.spec).report.meets_spec or not finds_its_own_size(name)
    assert changed.with_method("elliptic", None).spec == START.spec


@pytest.mark.parametrize(
    ("name", "shape", "by_cutoff"),
    [(name, *rest) for name in FITTED for rest in itertools.product(METHODS[name].shapes, [False, True])],
)
def test_every_choice_in_the_editor_gives_a_design(name, shape, by_cutoff):
    draft = (START.by_cutoff(True) if by_cutoff else START).with_method(name, None).with_shape(shape)
    design = filterstudio.design(draft.spec)
    assert design.spec.shape == shape
    assert design.report.meets_spec is not False or not finds_its_own_size(name)
    assert not any("ignored" in warning for warning in design.report.warnings)


@pytest.mark.parametrize("response", QUADRATURE_RESPONSES)
@pytest.mark.parametrize("name", [name for name in FITTED if Response.HILBERT in METHODS[name].responses])
def test_a_quadrature_response_survives_editing_and_gives_way_to_a_method_without_it(name, response):
    draft = START.with_method(name, None).with_shape(response)
    design = filterstudio.design(draft.spec)
    assert design.report.linear_phase_type in (3, 4)
    as_taps = filterstudio.design(draft.with_filter("coefficients", design.filter).spec)
    assert as_taps.report.bands == design.report.bands
    assert filterstudio.design(draft.with_method("elliptic", None).spec).report.meets_spec


def test_going_to_a_cutoff_and_back_restores_the_bands():
    assert START.by_cutoff(True).by_cutoff(False).spec == START.spec


def test_a_cutoff_design_comes_back_after_its_roots_were_edited():
    by_cutoff = START.by_cutoff(True)
    edited = by_cutoff.with_filter("roots", filterstudio.design(by_cutoff.spec).filter)
    assert edited.with_method("elliptic", None).spec == by_cutoff.spec


def test_a_new_rate_keeps_hertz_or_fractions():
    assert [b.edges for b in START.with_rate(96000, keep_hertz=True).spec.bands] == [(0, 4800), (7200, 48000)]
    assert [b.edges for b in START.with_rate(16000, keep_hertz=True).spec.bands] == [(0, 4800), (7200, 8000)]
    assert [b.edges for b in START.with_rate(None, keep_hertz=True).spec.bands] == [(0, 0.2), (0.3, 1)]


def test_a_gain_below_the_smallest_double_survives_as_roots():
    spec = Spec.from_dict(
        {"method": "butterworth", "fs": 48000, "response": "lowpass", "order": 100, "cutoff": 5}
    )
    as_roots = Draft(spec).with_filter("roots", filterstudio.design(spec).filter).spec
    assert abs(filterstudio.design(as_roots).response(0)) == pytest.approx(1, abs=1e-6)


def test_added_bands_keep_the_transitions_alike():
    spec = Spec.from_dict(lowpass("equiripple", edges=(0.2, 0.23)))
    for _ in range(7):
        spec = with_another_band(spec)
        gaps = [b.edges[0] - a.edges[1] for a, b in itertools.pairwise(spec.bands)]
        assert min(gaps) > 0.5 * max(gaps) and all(band.edges[0] < band.edges[1] for band in spec.bands)

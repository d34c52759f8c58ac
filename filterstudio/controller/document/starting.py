"""The designs that the user starts from."""

import dataclasses

from filterstudio.engine.design import rates
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.spec import Spec
from filterstudio.formats.project.project import Entry

STARTING_SPEC = {
    "method": "elliptic",
    "fs": 48000,
    "bands": [
        {"edges": [0, 4800], "gain": 1, "ripple_db": 0.1},
        {"edges": [6000, 24000], "gain": 0, "attenuation_db": 80},
    ],
}
# No kernel of a usable size comes near the tolerances above.
_FOR_PICTURES = {
    "method": "least-squares-2d",
    "bands": [
        {"edges": [0, 0.25], "gain": 1, "ripple_db": 1},
        {"edges": [0.5, 1], "gain": 0, "attenuation_db": 30},
    ],
}


def starting_entry(fs: float | None = 48000) -> Entry:
    return Entry(
        "Filter 1", Draft(rates.rounded(rates.rescaled(Spec.from_dict(STARTING_SPEC), fs and float(fs)), 3))
    )


def with_suitable_bands(draft: Draft) -> Draft:
    """Bands that the user has not touched give way to those that suit the method: for signals or pictures."""
    spec, method = draft.spec, draft.spec.definition
    if method.entered or not method.keeps_bands:
        return draft
    for_signals = starting_entry(spec.fs).draft.spec.bands
    for_pictures = rates.rescaled(Spec.from_dict(_FOR_PICTURES), spec.fs).bands
    if method.is_2d and spec.bands == for_signals:
        least = {method.size_key: None} if method.size_key else {}
        return draft.with_spec(
            dataclasses.replace(spec, bands=for_pictures).with_options(exact_dc=True, **least)
        )
    if not method.is_2d and spec.bands == for_pictures:
        return draft.with_spec(dataclasses.replace(spec, bands=for_signals))
    return draft

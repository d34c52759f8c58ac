"""Finding methods by the words that someone types."""

import re
from functools import cache

from filterstudio.engine.methods.registry import METHODS

# What other tools and books call a thing, and a word that the declarations use for it.
_OTHER_NAMES = {
    "remez": "parks",
    "firpm": "parks",
    "cauer": "elliptic",
    "savgol": "savitzky",
    "boxcar": "average",
    "decimate": "multirate",
    "decimator": "multirate",
    "downsample": "multirate",
    "upsample": "multirate",
    "interpolate": "multirate",
    "equalizer": "equaliser",
    "smoothing": "smoother",
    "parametric": "peaking",
    "image": "2d",
    "photo": "2d",
    "picture": "2d",
}


def find_methods(text: str) -> list[str]:
    """The names of those that have every word of `text`. One with the words in its label comes first."""
    typed = _words(text, split_hyphens=False)

    def has_all(words: frozenset[str]) -> bool:
        return all(any(word.startswith(_meanings(part)) for word in words) for part in typed)

    found = [name for name in METHODS if has_all(_all_words(name))]
    return sorted(found, key=lambda name: not has_all(_words(METHODS[name].label)))


@cache
def _meanings(part: str) -> tuple[str, ...]:
    others = (ours for theirs, ours in _OTHER_NAMES.items() if len(part) > 3 and theirs.startswith(part))
    return part, *others


@cache
def _all_words(name: str) -> frozenset[str]:
    method = METHODS[name]
    choices = [text for parameter in method.parameters for _, text in parameter.choices]
    shapes = [shape.label for shape in (*method.shapes, *method.responses)] if method.fits_bands else []
    choice_names = [
        choice for choice in choices if len(choice.split()) <= 2
    ]  # a longer one is a phrase, not a name
    return _words(" ".join([name, method.label, method.family.value, method.summary, *choice_names, *shapes]))


def _words(text: str, *, split_hyphens: bool = True) -> frozenset[str]:
    """So that "lowpass", "low-pass" and "low pass" all find a low-pass."""
    joined = re.findall(r"\w+", text.casefold().replace("-", ""))
    apart = re.findall(r"\w+", text.casefold()) if split_hyphens else []
    return frozenset(joined + apart)

"""A change of the sample rate by hand, and the offer to scale the frequencies after it."""

from filterstudio.controller.document.document import Document
from filterstudio.controller.document.starting import starting_entry
from filterstudio.engine.design import rates
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.spec import Spec

_DIGITS = 6


class RateChange:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._last: tuple[Spec, Spec] | None = None  # the spec to scale from, and what the change made of it

    @property
    def scaled(self) -> Spec | None:
        """What is on offer: the filter as it was, at the new rate. The next edit ends the offer."""
        whole = self._document.whole
        if self._last is None or self._last[1] != whole or self._last[0].fs == whole.fs:
            return None
        scaled = rates.rounded(rates.rescaled(self._last[0], whole.fs), _DIGITS)
        return None if scaled == whole else scaled

    def set_rate(self, fs: float | None, gesture: object) -> None:
        # The numbers on screen stay as they are: Hz if they are in Hz, fractions if they are fractions.
        keep_hertz = self._document.project.frequency_unit.needs_rate

        def change(draft: Draft) -> Draft:
            before = draft.spec
            if not (keep_hertz and fs and before.fs):
                return draft.with_rate(fs, keep_hertz=False)
            if _has_starting_bands(before) and not _fits(before, fs):  # they are nobody's work yet
                return draft.with_spec(rates.rounded(rates.rescaled(before, fs), 3))
            if self._last and self._last[1] == before and not _fits(before, before.fs):
                before = self._last[0]
            moved = draft.with_rate(fs, keep_hertz=True)
            self._last = before, moved.spec
            return moved

        self._document.edit_whole("change sample rate", change, gesture)

    def scale(self) -> None:
        if (scaled := self.scaled) is not None:
            self._document.edit_whole("scale the frequencies", lambda draft: draft.with_spec(scaled))


def _fits(spec: Spec, fs: float) -> bool:
    has_room = not spec.bands or spec.bands[-1].edges[0] != fs / 2
    return has_room and rates.fits_rate(spec, fs)


def _has_starting_bands(spec: Spec) -> bool:
    """And no other frequency, which would be the user's own."""
    starting = starting_entry(spec.fs).draft.spec
    has_others = bool(spec.stages or spec.delay_bands) or rates.rescaled(spec, None).options != spec.options
    return not has_others and [b.edges for b in spec.bands] == [b.edges for b in starting.bands]

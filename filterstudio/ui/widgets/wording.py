"""The engine's errors and warnings, as they read in the window: with controls in place of keys and flags."""

import re

from filterstudio.controller.design.designer import Designer
from filterstudio.engine.core.errors import FilterStudioError, SpecError, StageError
from filterstudio.engine.core.messages import Message, MessageKind, worded
from filterstudio.engine.design.editing.stages import name_at, nearest_path
from filterstudio.engine.design.spec import Spec

MARGIN_TIP = (
    "Design it further inside its limits: an IIR filter at the same order, an FIR filter with more taps"
)
_AS_IF_EVEN = "the rows were filtered as if evenly spaced"
_WORDING = {
    MessageKind.CAP_TRANSITIONS: "tick Limit peaks, or {otherwise}",
    MessageKind.EVEN_TRANSITIONS: "even the transitions' widths",
    MessageKind.MATCH_SPEC: "Match the spec designs each pass for half.",
    MessageKind.UNSTABLE_EXPORT: "Rounding the coefficients made the filter unstable ({radius}); {remedy}, "
    "or allow it below.",
    MessageKind.LEAVE_MARGIN: "Use more bits, or leave room for rounding in the design.",
    MessageKind.NEEDS_RATE: "{why}; enter the rate.",
    MessageKind.RATES_DISAGREE: "The rate is {stated:.9g} Hz, as the file states, but its times give "
    "{fitted:.9g} Hz; set the rate if they are right.",
    MessageKind.GAP: "{where}; fill it, or bridge the gaps, or split at them.",
    MessageKind.ROWS_MISSING: "{gap}; " + _AS_IF_EVEN + ", which Options changes.",
    MessageKind.UNEVEN_STEPS: "its time steps are uneven, from {least:.3g} to {most:.3g} s.",
    MessageKind.JITTER: "The sampling is uneven, by {share:.0%} at {place}; "
    + _AS_IF_EVEN
    + ", which Resample evenly changes.",
    MessageKind.NOT_A_TABLE: "is not a table, so it has no columns to choose or to resample.",
    MessageKind.CHOOSE_COLUMNS: "{before}Columns{after}",
}
_SUBJECTS = {MessageKind.OF_THE_VALUE: "This ", MessageKind.OF_THE_BANDS: "The bands "}
_BAND_FIELD = re.compile(r"bands\[(\d+)\]")


def for_window(*messages: FilterStudioError | str) -> str:
    texts = (_worded(item.message if isinstance(item, FilterStudioError) else item) for item in messages)
    # Keys are marked as code, which a label cannot show.
    return " ".join(texts).replace("`", "")


def _worded(message: str) -> str:
    if not isinstance(message, Message):
        return message
    fields = dict(message.fields)
    if message.kind is MessageKind.IN_FIELD and (band := _BAND_FIELD.match(fields["field"])):
        fields["field"] = f"Band {int(band[1]) + 1}"
    elif message.kind is MessageKind.IN_FIELD and fields["field"] == "clock_hz":
        fields["field"] = "Clock"
    return worded(_WORDING.get(message.kind, message.kind.value), fields, _worded)


def sentence(problem: str) -> str:
    """A problem as it reads beside its field, without the field's name in front."""
    subject = _SUBJECTS.get(problem.kind, "") if isinstance(problem, Message) else ""
    text = subject + for_window(problem)
    return text[:1].upper() + text[1:]


def staleness(designer: Designer, subject: str) -> str:
    """`subject` is such as "this shows"."""
    if designer.is_partial:
        return f"A stage has a fault: {subject} the others without it."
    return f"Out of date: {subject} the last good design." if designer.is_stale else ""


def with_its_stage(error: FilterStudioError, whole: Spec) -> str:
    """A stage goes by its name, and not by its place."""
    if not isinstance(error, StageError) or nearest_path(whole, error.path) != error.path:
        return beside_the_bands(error.message)
    inner = SpecError(error.inner_field, error.problem).message if error.inner_field else error.problem
    return f"{name_at(whole, error.path)}: {beside_the_bands(inner)}"


def beside_the_bands(message: str) -> str:
    """Where the bands are in sight, a fault of them as a whole need not name them."""
    if (
        isinstance(message, Message)
        and message.kind is MessageKind.IN_FIELD
        and message.fields["field"] == "bands"
    ):
        return sentence(message.fields["problem"])
    return sentence(message)

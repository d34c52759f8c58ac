"""Messages that code must tell apart, or that the window words in its own way.

A `Message` is a string, so the API's notes and warnings stay sentences. Code asks for its `kind`, and never
looks at its text. A sentence that reads the same everywhere and that nothing reacts to is a plain string.
"""

from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any, Self


class MessageKind(Enum):
    """Each value is the wording for the API and the command line. Calling a kind makes a message."""

    SEVERAL = "{parts}"
    IN_FIELD = "{field}: {problem}"
    IN_FILE = "{path}: {problem}"
    IN_STAGE = "{stage}: {problem}"
    STAGE_MISSES = "It misses its own tolerances."
    OF_THE_VALUE = "{predicate}"  # "is missing", whose subject is the field
    OF_THE_BANDS = "{plural_predicate}"  # "are missing"

    PEAK = "The gain peaks at {size} {place}, at {where}; {remedy}."
    CAP_TRANSITIONS = "set cap_transitions, or {otherwise}"
    EVEN_TRANSITIONS = "make the transitions more alike in width (the even-transitions operation)"
    MATCH_SPEC = "Match the spec (--match-spec) designs each pass for half."
    UNSTABLE_EXPORT = (
        "Rounding the coefficients made the filter unstable ({radius}); "
        "{remedy}, or allow it (--allow-unstable)."
    )
    LEAVE_MARGIN = "Use more bits, or leave room for rounding in the design (match: neither)."
    CLIPPED = "{count:,} samples clipped: the peak is {peak_db:.2f} dB over full scale."

    NEEDS_RATE = "{why}; enter the rate (--fs on the command line)."
    RATES_DISAGREE = (
        "The rate is {stated:.9g} Hz, as the file states, but its times give {fitted:.9g} Hz; "
        "set the rate (--fs) if they are right."
    )
    GAP = "{where}; fill it, or set `gaps` to bridge or split (--gaps)."
    ROWS_MISSING = "{gap}; the rows were filtered as if evenly spaced, which `gaps` (--gaps) changes."
    UNEVEN_STEPS = (
        "its time steps are uneven, from {least:.3g} to {most:.3g} s; "
        "set `resample` (--resample) to put it on an even grid."
    )
    JITTER = (
        "The sampling is uneven, by {share:.0%} at {place}; "
        "the rows were filtered as if evenly spaced, which `resample` (--resample) changes."
    )
    NOT_A_TABLE = "is not a table; leave out `columns` and `resample` (--columns, --resample)."
    CHOOSE_COLUMNS = "{before}`columns` (--columns){after}"

    def __call__(self, **fields: Any) -> "Message":
        return Message(self, fields)


class Message(str):
    kind: MessageKind
    fields: Mapping[str, Any]  # a field may be a message, or a tuple of them

    def __new__(cls, kind: MessageKind, fields: Mapping[str, Any]) -> Self:
        message = super().__new__(cls, worded(kind.value, fields, str))
        message.kind, message.fields = kind, fields
        return message

    def __reduce__(self) -> tuple[type, tuple[MessageKind, Mapping[str, Any]]]:
        return Message, (self.kind, self.fields)


def worded(template: str, fields: Mapping[str, Any], inner: Callable[[str], str]) -> str:
    """`inner` words the messages among the fields."""

    def text_of(value: Any) -> Any:
        if isinstance(value, tuple):
            return " ".join(map(inner, value))
        return inner(value) if isinstance(value, Message) else value

    return template.format(**{name: text_of(value) for name, value in fields.items()})


def joined(*sentences: str) -> Message:
    """As one text, in which each keeps its kind."""
    return MessageKind.SEVERAL(parts=tuple(filter(None, sentences)))


def of_the_value(predicate: str) -> Message:
    """A field's problem that starts with a verb, and so needs a subject where the field is not named."""
    return MessageKind.OF_THE_VALUE(predicate=predicate)


def of_the_bands(predicate: str) -> Message:
    return MessageKind.OF_THE_BANDS(plural_predicate=predicate)


def kind_of_message(sentence: str) -> MessageKind | None:
    return sentence.kind if isinstance(sentence, Message) else None

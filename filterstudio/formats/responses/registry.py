"""The formats of responses that can be told by their content. Any other is read as a table."""

from filterstudio.formats.head import Head
from filterstudio.formats.responses import graphic_eq, ltspice, touchstone
from filterstudio.formats.responses.format import ResponseFormat

FORMATS = (touchstone.FORMAT, ltspice.FORMAT, graphic_eq.FORMAT)
RESPONSE_SUFFIXES = (".frd", ".cal", ".s1p", ".s2p", ".s3p", ".s4p")


def response_format(head: Head) -> ResponseFormat | None:
    return next((known for known in FORMATS if known.recognises(head)), None)

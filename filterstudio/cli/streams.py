"""Standard output in any encoding, and when it cannot be written."""

import codecs
import io
import os
import sys
import unicodedata

_PLAIN = {
    "−": "-",
    "⁻": "^-",
    "–": "-",
    "×": "x",
    "≤": "<=",
    "≥": ">=",
    "→": "->",
    "π": "pi",
    "°": " deg",
    "…": "...",
}


def _in_plain_letters(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    letters = error.object[error.start : error.end]
    plain = unicodedata.normalize("NFKC", "".join(_PLAIN.get(letter, letter) for letter in letters))
    return plain.encode("ascii", "backslashreplace").decode(), error.end


def prepare() -> None:
    """A code page without a minus sign gets a hyphen, and never a question mark."""
    codecs.register_error("filterstudio", _in_plain_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="filterstudio")


def print_file(text: str) -> None:
    """Redirected, an export is the same bytes as its file, which may declare itself to be UTF-8."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
    else:
        print(text, end="")


def flush() -> None:
    if sys.stdout is not None:
        sys.stdout.flush()


def abandon_output() -> None:
    """Drop what could not be written, or Python would try again at exit, and complain."""
    try:
        flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""TFilter's headers. Its integer taps have the precision that its remark states."""

import re

from filterstudio.formats.coefficients.found import Dialect, Found
from filterstudio.formats.coefficients.listing import divided, from_listing


def _read(text: str, fs: float | None) -> Found:
    found, precision = from_listing(text), re.search(r"fixed point precision: (\d\d?) bits", text)
    return divided(found, int(precision[1]) - 1) if precision else found


DIALECT = Dialect(lambda text: "t-filter." in text, _read)

"""The error that a node adds to its exact sum, as a share of full scale."""

from dataclasses import dataclass

import numpy as np

from filterstudio.engine.realization.graph.number_formats import Rounding, fixed
from filterstudio.engine.realization.graph.section import Node, Products, Section


@dataclass(frozen=True)
class RoundingError:
    variance: float = 0.0
    mean: float = 0.0
    largest: float = 0.0


def rounding_error(section: Section, node: Node) -> RoundingError:
    """One rounding of the sum, and one of each product whose low bits the accumulator drops."""
    if not section.is_fixed:
        return RoundingError()
    fine, step = (2.0 ** -fixed(format).fraction for format in (node.accumulator, node.format))
    into = _products_into(section, node)
    floored = sum(len(each.gains) for each in into if each.right_shift > 0 and not _zero_bits(each))
    grain = fine * 2.0 ** min(map(_zero_bits, into), default=0)  # every sum is a multiple of it
    mean, largest = {
        Rounding.NEAREST: (grain / 2, step / 2),
        Rounding.EVEN: (0.0, step / 2),
        Rounding.FLOOR: ((grain - step) / 2, step),
        Rounding.ZERO: (0.0, step),
    }[node.rounding]
    # Toward zero the error follows the sum's sign, so its bias counts as noise.
    variance = (step**2 - grain**2) / (3 if node.rounding is Rounding.ZERO else 12)
    if grain >= step:
        variance = mean = largest = 0.0
    return RoundingError(
        variance + floored * fine**2 / 12, mean - floored * fine / 2, largest + floored * fine
    )


def _products_into(section: Section, node: Node) -> list[Products]:
    """With those of the partial sums that lead to it."""
    found, pending = [], [node]
    while pending:
        for products in section.products(pending.pop()):
            if section.is_partial_sum(products.source):
                pending.append(section.named[products.source])
            else:
                found.append(products)
    return found


def _zero_bits(products: Products) -> int:
    """How many of the accumulator's lowest bits these leave at 0."""
    bits = int(np.bitwise_or.reduce(products.gains))
    return max((bits & -bits).bit_length() - 1 - products.right_shift, 0)

"""A filter as a graph, in the structure and the number format that the settings ask for."""

from filterstudio.engine.core.errors import SpecError
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.realization.graph.graph import Graph, is_real
from filterstudio.engine.realization.graph.number_formats import FixedPoint, FloatingPoint, NumberFormat
from filterstudio.engine.realization.passes.inner_formats import InnerWidths, with_inner_formats
from filterstudio.engine.realization.passes.quantise import WordLengths, in_fixed_point, in_float32
from filterstudio.engine.realization.settings import AUTOMATIC, Numbers, RealizationSettings
from filterstudio.engine.realization.structures.ordering import in_section_order
from filterstudio.engine.realization.structures.registry import (
    SECTION_FORMS,
    STRUCTURES,
    Structure,
    usual_structure,
)
from filterstudio.engine.realization.structures.scaling import Scaling


def structure_for(filter: Filter, settings: RealizationSettings) -> Structure:
    return usual_structure(filter) if settings.structure == AUTOMATIC else STRUCTURES[settings.structure]


def ideal_graph(filter: Filter, settings: RealizationSettings) -> Graph:
    """Scaled for its number format, but not yet rounded."""
    if settings.is_multiplierless and not settings.is_fixed:
        raise SpecError("numbers", "a multiplierless filter needs fixed point; choose q15, q31 or fixed.")
    scaling = settings.scaling
    if scaling is Scaling.AUTO:
        scaling = Scaling.NONE if settings.numbers is Numbers.FLOAT64 else Scaling.PEAK
    ordered = in_section_order(filter, settings.section_order)
    return structure_for(filter, settings).build(ordered, SECTION_FORMS[settings.section_form], scaling)


def rounded(ideal: Graph, settings: RealizationSettings) -> Graph:
    if settings.numbers is Numbers.FLOAT64:
        return ideal
    if not is_real(ideal):
        raise SpecError("numbers", "a complex filter is realized in float64 only.")
    if settings.numbers is Numbers.FLOAT32:
        return in_float32(ideal)
    return with_inner_widths(in_fixed_point(ideal, word_lengths(settings)), settings)


def word_lengths(settings: RealizationSettings) -> WordLengths:
    return WordLengths(**{key: getattr(settings, key) for key in WordLengths.__dataclass_fields__})


def with_inner_widths(graph: Graph, settings: RealizationSettings) -> Graph:
    extra_bits = (settings.state_bits or settings.data_bits) - settings.data_bits
    is_safe = settings.scaling is Scaling.SAFE
    widths = InnerWidths(extra_bits, settings.accumulator_bits, settings.rounding, settings.overflow, is_safe)
    return with_inner_formats(graph, widths)


def data_format(settings: RealizationSettings) -> NumberFormat:
    if settings.is_fixed:
        return FixedPoint(settings.data_bits, settings.data_bits - 1)
    return FloatingPoint(settings.numbers)

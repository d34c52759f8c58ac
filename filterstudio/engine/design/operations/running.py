"""Running a named operation on a design."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design.chains import as_a_whole, leaves
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.design import Design, run_design
from filterstudio.engine.design.editing.draft import Draft
from filterstudio.engine.design.operations.registry import OPERATIONS, Bands, Operation, Request, Result
from filterstudio.engine.design.rate_matching import design_for_rate
from filterstudio.engine.filters.branches import Branches
from filterstudio.engine.filters.cascade import in_series
from filterstudio.engine.filters.filter import Filter
from filterstudio.engine.filters.roots import Roots
from filterstudio.engine.filters.sections import Sections
from filterstudio.engine.methods.method import PASSBAND_LIMITS
from filterstudio.engine.methods.validation import check_parameter
from filterstudio.engine.spec.parameter_values import read_option
from filterstudio.engine.spec.parameters import MethodSpec
from filterstudio.engine.spec.requirements import Band, Response


def operate(design: Design, operation: str, other: Design | None = None, **arguments: Any) -> Design:
    """Make a new design from an existing one.

    Parameters
    ----------
    design
        The design to start from. It is not changed.
    operation
        A name from the manual, such as ``minimum-phase``, ``inverse`` or ``shift``.
    other
        The second filter of a ``chain`` or a ``cascade``.
    **arguments
        The operation's parameters. Frequencies are in the spec's unit.

    Returns
    -------
    Design
        It holds the new filter as coefficients or roots, or for ``chain``, ``stages`` and ``trim`` as stages.
        What the operation has to say is in ``report.warnings``.

    Raises
    ------
    FilterStudioError
        If an argument is faulty, or the operation cannot be done on this filter.

    Examples
    --------
    >>> import filterstudio
    >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
    >>> d = filterstudio.design(spec)
    >>> twice = filterstudio.operate(d, "cascade", d)
    >>> twice.order
    8
    """
    chosen = OPERATIONS[values.choice(operation, "operation", OPERATIONS)]
    result = run_operation(
        chosen, design, arguments_for(chosen, design.spec.fs, arguments), other, Progress()
    )
    known = {leaf.spec: leaf for given in filter(None, (design, other)) for _, leaf in leaves(given)}
    made = run_design(with_result(Draft(design.spec), result).spec, Progress(), known=known)
    warnings = (*made.report.warnings, result.note) if result.note else made.report.warnings
    files = (*design.named_files, *(other.named_files if other else ()))
    return dataclasses.replace(
        made, report=dataclasses.replace(made.report, warnings=warnings), named_files=files
    )


def arguments_for(operation: Operation, fs: float | None, given: Mapping[str, Any]) -> MethodSpec[Any]:
    parameters = {parameter.key: parameter for parameter in operation.parameters}
    if given and not parameters:
        raise SpecError(next(iter(given)), f"{operation.name} takes no arguments.")
    values.check_keys(given, parameters)
    read = {key: read_option(parameters[key], value) for key, value in given.items() if value is not None}
    arguments = operation.arguments(fs, read)
    for parameter in operation.parameters:
        if parameter.applies(arguments):
            check_parameter(arguments, operation.label, parameter, read.get(parameter.key))
        elif parameter.key in read:
            raise SpecError(parameter.key, "contradicts the other arguments; remove it.")
    return arguments


def run_operation(
    operation: Operation, design: Design, arguments: MethodSpec[Any], other: Design | None, progress: Progress
) -> Result:
    if operation.needs_other != isinstance(other, Design):
        raise SpecError(
            "other", f"{operation.name} takes {'a' if operation.needs_other else 'no'} second design."
        )
    if operation.rearrange is not None:
        if not operation.needs_other:
            design.require_one_dimension()
        return Result(
            design.filter,
            spec=operation.rearrange(as_a_whole(design), other and as_a_whole(other), arguments.parameters),
        )
    assert operation.run is not None
    for given in filter(None, (design, other)):
        given.require_one_dimension()
        if given.filter.is_multirate:
            raise FilterStudioError(f"{operation.label} works at one rate; use it on one of the stages.")
    note = None
    second: CheckedDesign | None = other
    if other is not None:
        rates = design.spec.fs, other.spec.fs
        if rates[0] is not None and rates[1] is not None and not math.isclose(rates[0], rates[1]):
            try:
                second = design_for_rate(other, rates[0], progress)[0]
            except FilterStudioError:
                raise FilterStudioError(
                    f"The filters are for {rates[0]:.10g} Hz and {rates[1]:.10g} Hz; "
                    "give them one rate first."
                ) from None
            note = f"The second filter was redesigned for {rates[0]:.10g} Hz."
    result = operation.run(Request(_as_one(design), arguments, _as_one(second) if second else None, progress))
    fs = design.spec.fs or (other.spec.fs if other else None)
    return dataclasses.replace(result, note=note or result.note, fs=fs, convention=design.report.convention)


def _as_one(design: CheckedDesign) -> Filter:
    return (
        in_series(*map(_without_branches, design.filter.stages)) if design.unpacked.parts else design.filter
    )


def _without_branches(filter: Filter) -> Filter:
    return Roots.of(filter) if isinstance(filter, Branches) else filter


def with_result(draft: Draft, result: Result) -> Draft:
    if result.spec is not None:
        return draft if result.spec == draft.spec else Draft(result.spec)
    filter, spec = result.filter, draft.spec
    if result.kernel is not None:
        typed = draft.with_method("kernel", None)
        return typed.with_spec(
            typed.spec.with_options(kernel=tuple(map(tuple, result.kernel.tolist())), unit_sum=None)
        )
    if result.fs != spec.fs:
        draft = draft.with_rate(result.fs, keep_hertz=False)
    if result.bands is Bands.DROPPED or (
        result.bands is Bands.MIRRORED and spec.response is Response.DIFFERENTIATOR
    ):
        draft = draft.without_bands()
    elif result.bands is Bands.MIRRORED:
        bands = tuple(_mirrored(band, spec.nyquist) for band in reversed(spec.bands))
        draft = dataclasses.replace(draft, spec=dataclasses.replace(spec, bands=bands))
    as_roots = len(filter.stages) > 1 or (isinstance(filter, Roots) and not isinstance(filter, Sections))
    draft = draft.with_filter("roots" if as_roots else "coefficients", filter)
    if not PASSBAND_LIMITS.applies(draft.spec.typed):
        return draft
    return draft.with_spec(draft.spec.with_options(passband_limits=str(result.convention)))


def _mirrored(band: Band, nyquist: float) -> Band:
    return dataclasses.replace(
        band, edges=(nyquist - band.edges[1], nyquist - band.edges[0]), gain=band.gain[::-1]
    )

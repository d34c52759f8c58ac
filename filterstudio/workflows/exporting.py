"""Exporting a design: it is realized as the format needs, judged, and written."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filterstudio.engine.analysis.report import Report
from filterstudio.engine.core import values
from filterstudio.engine.core.errors import FilterStudioError, SpecError, UnstableExportError
from filterstudio.engine.core.messages import MessageKind
from filterstudio.engine.core.progress import Progress
from filterstudio.engine.design import realization_summary, summary
from filterstudio.engine.design.chain_circuit import can_be_realized
from filterstudio.engine.design.chains import as_a_whole
from filterstudio.engine.design.design import Design, DesignOrSpec, as_design
from filterstudio.engine.design.editing.stages import has_own_settings
from filterstudio.engine.design.margin import can_leave_margin
from filterstudio.engine.design.realized import realized
from filterstudio.engine.design.rounded_kernels import rounded_kernel
from filterstudio.engine.filters.filter_2d import Effect
from filterstudio.engine.realization.hardware.settings import HardwareSettings
from filterstudio.engine.realization.settings import RealizationSettings
from filterstudio.engine.realization.structures.registry import CASCADE
from filterstudio.formats.exports.names import script_name
from filterstudio.formats.exports.registry import FORMATS, format_of
from filterstudio.formats.exports.subject import Format, Subject
from filterstudio.formats.files import guard_named_files, reason, write_bytes

_ONLY_SHOWN = ("html", "svg")


@dataclass(frozen=True)
class Exported:
    content: str | bytes
    description: str
    report: Report  # of what the file computes
    notes: tuple[str, ...]
    how: RealizationSettings | None = None  # which the format may have changed
    lacks_margin: bool = False  # the design meets its spec, and its rounded coefficients do not

    def save(self, path: Path) -> tuple[str, ...]:
        """Returns the notes, with any on the file's name."""
        write_bytes(path, self.content.encode() if isinstance(self.content, str) else self.content)
        if path.suffix.lower() == ".m" and script_name(path.stem).lower() != path.stem.lower():
            return (*self.notes, f"MATLAB cannot call a script by this name; use {script_name(path.stem)}.m.")
        return self.notes


def exported(
    design: Design,
    format: str,
    name: str,
    how: RealizationSettings,
    progress: Progress,
    *,
    allow_unstable: bool = False,
    hardware: HardwareSettings | None = None,
) -> Exported:
    chosen, hardware = FORMATS[values.choice(format, "format", FORMATS)], hardware or HardwareSettings()
    if not chosen.is_hardware and hardware.given_keys:
        raise SpecError(
            hardware.given_keys[0], f"is for {_those('is_hardware')}; choose one of those, or leave it out."
        )
    design = as_a_whole(design)
    if design.filter_2d:
        return _exported_kernel(design, chosen, name, how, progress)
    if not design.filter.is_real and not chosen.takes_complex:
        raise FilterStudioError(
            f"A complex filter is exported as {_those('takes_complex')}; choose one of those."
        )
    is_as_designed = how == RealizationSettings() and not has_own_settings(design.spec)
    if chosen.takes_farrow and is_as_designed and not can_be_realized(design):
        content = _written(chosen, Subject(name, design, None, design.report))
        return Exported(content, "As designed; float64", design.report, _if_it_misses(design), how)
    made = realized(design, how, progress, chosen.prepare)
    judged = made.report if chosen.rounds_data else made.coefficient_report
    subject = Subject(name, design, made, judged, hardware=hardware, progress=progress)
    content = _written(chosen, subject)
    if design.report.stable and not judged.stable and not allow_unstable and format not in _ONLY_SHOWN:
        raise UnstableExportError(
            MessageKind.UNSTABLE_EXPORT(
                radius=realization_summary.achieved(judged),
                remedy="use more bits" if made.structure is CASCADE else "use more bits or the cascade",
            )
        )
    notes = subject.notes
    if judged is not design.report and judged.stable:
        notes.extend(judged.warnings)
    lacks_margin = bool(design.report.meets_spec) and made.coefficient_report.meets_spec is False
    if lacks_margin and can_leave_margin(design) and not design.filter.is_fir:
        notes.append(MessageKind.LEAVE_MARGIN())
    elif lacks_margin:
        notes.append(f"Use more bits, or leave room for rounding in the design ({_for_margin(design)}).")
    if made.coefficient_report.meets_spec is False or not judged.stable:
        notes.insert(
            0, f"As exported: {summary.verdict(judged).lower()}, {realization_summary.achieved(judged)}."
        )
    elif judged.meets_spec is False:
        notes.insert(0, "As exported: misses spec.")
    description = ". ".join([made.description, *subject.details])
    return Exported(content, description, judged, tuple(notes), made.how, lacks_margin)


def _exported_kernel(
    design: Design, chosen: Format, name: str, how: RealizationSettings, progress: Progress
) -> Exported:
    assert design.filter_2d
    if not chosen.takes_kernels:
        raise FilterStudioError(
            f"A 2-D kernel is exported as {_those('takes_kernels')}; choose one of those."
        )
    is_of_the_design = chosen.name in ("json", "html")
    if design.filter_2d.effect is not Effect.LINEAR and not is_of_the_design:
        raise FilterStudioError("This filter is not linear, so no kernel computes it; export it as json.")
    is_rounded, kernel = how.numbers != "float64", None
    notes = ["A kernel is exported in float64."] if is_rounded and is_of_the_design else []
    keeps_passes = is_of_the_design or (chosen.name in ("python", "matlab") and not is_rounded)
    if design.filter_2d.passes and not keeps_passes:
        notes.append("The stages are joined into one kernel, which may differ from them near the border.")
    description = f"2-D, {summary.size(design)}"
    if chosen.computes_kernels or (is_rounded and not is_of_the_design):
        kernel = rounded_kernel(design, how, progress)
        design, description = kernel.design, f"{description}; {kernel.description}"
        notes += kernel.warnings
    subject = Subject(name, design, None, design.report, [*_if_it_misses(design), *notes], kernel=kernel)
    return Exported(_written(chosen, subject), description, design.report, tuple(subject.notes))


def _if_it_misses(design: Design) -> tuple[str, ...]:
    if design.report.meets_spec is False:
        return (f"As exported: misses spec, {realization_summary.achieved(design.report)}.",)
    return ()


def _for_margin(design: Design) -> str:
    if design.composed and design.spec.definition.fits_bands:  # its method chooses the lengths
        return "tighter tolerances than you need"
    return "more taps" if design.filter.is_fir else "a higher order"


def _written(chosen: Format, subject: Subject) -> str | bytes:
    try:
        return chosen.write(subject)
    except OSError as error:  # a workbook is put together in the temporary folder
        raise FilterStudioError(f"The export's temporary file cannot be written: {reason(error)}.") from None


def _those(ability: str) -> str:
    return ", ".join(name for name, format in FORMATS.items() if getattr(format, ability))


def export(
    design: DesignOrSpec,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    name: str | None = None,
    allow_unstable: bool = False,
    **settings: Any,
) -> list[str]:
    """Write a design as data, source code or a report.

    Parameters
    ----------
    design
        A `Design`, or a spec to design first.
    path
        The file to write.
    format
        Absent, it follows from the path's ending.
    name
        What generated code calls the filter. Absent, the path's stem.
    allow_unstable
        Write it even if rounding has made it unstable.
    **settings
        As for `realize`; for Verilog and VHDL also `architecture`, `interface` and `clock_hz`.

    Returns
    -------
    list of str
        Sentences for the user, such as that the rounded filter misses its spec.

    Examples
    --------
    >>> from pathlib import Path
    >>> import filterstudio
    >>> spec = {"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3}
    >>> filterstudio.export(spec, "lowpass.h", numbers="q15")
    []
    >>> "lowpass_process" in Path("lowpass.h").read_text()
    True
    """
    hardware_keys = vars(HardwareSettings())
    values.check_keys(settings, [*vars(RealizationSettings()), *hardware_keys])
    hardware = HardwareSettings().changed(
        **{key: settings.pop(key) for key in hardware_keys if key in settings}
    )
    path, how = Path(path), RealizationSettings().changed(**settings)
    design = as_design(design)
    guard_named_files(design.named_files, path)
    result = exported(
        design,
        format or format_of(path),
        str(name or path.stem),
        how,
        Progress(),
        allow_unstable=allow_unstable,
        hardware=hardware,
    )
    return list(result.save(path))

"""Filter Studio: design digital filters, check them against their spec, and apply them.

>>> import filterstudio
>>> d = filterstudio.design({"method": "butterworth", "response": "lowpass", "order": 4, "cutoff": 0.3})
>>> round(float(abs(d.response(0.3))), 4)
0.7071
"""

import importlib
from typing import TYPE_CHECKING, Any

from filterstudio.version import __version__

if TYPE_CHECKING:
    from filterstudio import images, signals
    from filterstudio.engine.analysis.report import BandReport, Optimality, Report
    from filterstudio.engine.core.errors import FilterStudioError, SpecError
    from filterstudio.engine.design.applied import Applied
    from filterstudio.engine.design.comparison import compare
    from filterstudio.engine.design.design import Design, design
    from filterstudio.engine.design.operations.running import operate
    from filterstudio.engine.design.realized import Realization, realize
    from filterstudio.engine.design.spec import Spec
    from filterstudio.engine.design.structure_list import compare_structures
    from filterstudio.formats.responses.points import read_points
    from filterstudio.showing import show
    from filterstudio.workflows.exporting import export
    from filterstudio.workflows.loading import load

# Each name is imported when it is first used, so that a command loads only what it needs.
_HOMES = {
    "Applied": "engine.design.applied",
    "BandReport": "engine.analysis.report",
    "Design": "engine.design.design",
    "FilterStudioError": "engine.core.errors",
    "Optimality": "engine.analysis.report",
    "Realization": "engine.design.realized",
    "Report": "engine.analysis.report",
    "Spec": "engine.design.spec",
    "SpecError": "engine.core.errors",
    "compare": "engine.design.comparison",
    "compare_structures": "engine.design.structure_list",
    "design": "engine.design.design",
    "export": "workflows.exporting",
    "load": "workflows.loading",
    "operate": "engine.design.operations.running",
    "read_points": "formats.responses.points",
    "realize": "engine.design.realized",
    "show": "showing",
}
__all__ = [
    "Applied",
    "BandReport",
    "Design",
    "FilterStudioError",
    "Optimality",
    "Realization",
    "Report",
    "Spec",
    "SpecError",
    "__version__",
    "compare",
    "compare_structures",
    "design",
    "export",
    "images",
    "load",
    "operate",
    "read_points",
    "realize",
    "show",
    "signals",
]


def __getattr__(name: str) -> Any:
    if name in ("images", "signals"):
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__

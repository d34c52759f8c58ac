"""A chart drawn by matplotlib, which is optional."""

from typing import TYPE_CHECKING

from filterstudio.engine.core import values
from filterstudio.engine.core.errors import FilterStudioError, SpecError
from filterstudio.engine.design import summary
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.display.charts import ChartKind, Charts

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(design: CheckedDesign, kind: str, axes: "Axes | None") -> "Axes":
    charts = Charts(design)
    chosen = ChartKind(values.choice(kind, "kind", list(map(str, ChartKind))))
    if chosen not in charts.kinds:
        raise SpecError("kind", f"this filter has no '{chosen}' plot; choose from {', '.join(charts.kinds)}.")
    chart, axes = charts.chart(chosen), _axes_to_draw_on(axes)
    for line in chart.lines:
        if line.mark:
            axes.plot(line.x, line.y, str(line.mark), color=line.colour, fillstyle="none")
        else:
            axes.plot(line.x, line.y, color=line.colour, linewidth=1.2)
    title = (
        f"{design.spec.definition.label}, {summary.size(design)}: {summary.verdict(design.report).lower()}"
    )
    axes.set(title=title, xlabel=chart.axis, ylabel=chart.title, xlim=chart.across, ylim=chart.up_with_margin)
    axes.grid(True, alpha=0.3)
    if chosen is ChartKind.ROOTS:
        axes.set(aspect="equal", ylabel="Imaginary part")
    return axes


def _axes_to_draw_on(given: object) -> "Axes":
    try:
        from matplotlib.axes import Axes
    except ImportError:
        raise FilterStudioError(
            "Plotting needs matplotlib; run `pip install matplotlib`, or use `filterstudio.show`."
        ) from None
    if given is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(given, Axes):
        raise SpecError("ax", f"must be one matplotlib Axes, not {type(given).__name__}; or leave it out.")
    return given

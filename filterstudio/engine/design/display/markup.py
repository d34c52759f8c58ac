"""A design as HTML. All text is escaped, since names and warnings may hold the user's own."""

from collections.abc import Iterable, Sequence
from html import escape

from filterstudio.engine.core.units import FrequencyUnit
from filterstudio.engine.design import summary
from filterstudio.engine.design.checked_design import CheckedDesign
from filterstudio.engine.design.display.charts import ChartKind, Charts
from filterstudio.engine.design.display.svg import as_svg
from filterstudio.engine.design.headroom import peak_levels

# A notebook would typeset what lies between two dollar signs.
_NOT_MATHS = "tex2jax_ignore mathjax_ignore"
# The charts need their white in a dark theme too.
_PAPER = "background:#fff;color:#1c2430;font-family:sans-serif;padding:8px"


def table(rows: Iterable[Sequence[str]], titles: Sequence[str] = ()) -> str:
    head = "".join(f"<th>{escape(title)}</th>" for title in titles)
    return (
        f"<table><tr>{head}</tr>"
        + "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
        + "</table>"
    )


def band_table(design: CheckedDesign) -> str:
    return (
        table(summary.band_rows(design, FrequencyUnit.HZ, in_db=True), summary.BAND_COLUMNS)
        if design.report.bands or design.report.delay_bands
        else ""
    )


def stage_table(design: CheckedDesign) -> str:
    tree = design.unpacked
    return table(summary.stage_rows(tree, peak_levels(tree)), summary.STAGE_COLUMNS) if tree.parts else ""


def warning_lines(design: CheckedDesign) -> list[str]:
    return [f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in design.report.warnings]


def for_notebook(design: CheckedDesign) -> str:
    """The verdict, the bands, the stages and the gain."""
    charts = Charts(design)
    shown = [kind for kind in charts.kinds if kind in (ChartKind.MAGNITUDE, ChartKind.PASSBAND)]
    parts = [
        f"<p><b>{summary.verdict(design.report)}:</b> {escape(summary.headline(design))}</p>",
        *warning_lines(design),
        *(as_svg(charts.chart(kind)) for kind in shown),
        band_table(design),
        stage_table(design),
    ]
    return f'<div class="{_NOT_MATHS}" style="{_PAPER}">{"".join(parts)}</div>'

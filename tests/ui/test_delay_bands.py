"""Delay bands in the editor and on the group-delay plot, and the equaliser as a stage."""

import pytest

from tests.support import lowpass


def test_a_band_is_added_dragged_and_undone(user):
    user.click(user.editor.delay_bands.add_button)
    pane, (band,) = user.response.group_delay, user.document.spec.delay_bands
    assert band.edges == (0, 4800) and user.verdict == "Meets spec" and len(pane.mask_item.limits) == 2
    (limits,) = pane.limits
    top = limits.delay + limits.deviation
    user.drag_on(pane.plot, complex(2400, top), complex(2400, top - limits.deviation / 2))
    assert user.document.spec.delay_bands[0].deviation == pytest.approx(band.deviation / 2, rel=0.2)
    assert user.verdict == "Misses spec" and user.response.report.bands.rows()[-1][::6] == ("Delay", "Misses")
    user.drag_on(pane.plot, complex(4800, limits.delay), complex(3000, limits.delay))
    assert user.document.spec.delay_bands[0].edges[1] == pytest.approx(3000, abs=250)
    assert user.verdict == "Meets spec"
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    assert user.document.spec.delay_bands == (band,)
    user.type(("delay_bands[0].deviation",), "-1")
    assert "greater than zero" in user.errors()


def test_an_equaliser_follows_the_stage_before_it(user):
    user.add_stage("Delay equaliser")
    first = user.design.stages[1].sos
    assert user.design.report.delay_bands[0].spread < 1
    user.click_stage(0)
    user.type(("bands[1].edges", 0), "8k")
    assert (
        user.design.report.delay_bands[0].spread < 1 and abs(user.design.stages[1].sos - first).max() > 0.01
    )


def test_compare_plots_cost_against_delay_and_adopts_the_equalised_row(user):
    user.use(lowpass(fs=48000, attenuation_db=30))
    user.command("tab5")
    tab = user.window.tabs.currentWidget()
    rows = {row.label: row for row in tab.trade_off.shown}
    points = set(zip(*tab.trade_off.meeting.getData(), strict=True))
    assert (rows["Minimum phase"].delay, rows["Minimum phase"].multiplies) in points
    user.workbench.comparer.adopt("elliptic-equalised")
    user.settle()
    assert user.verdict == "Meets spec" and user.stage_texts()[1] == "Delay equaliser"

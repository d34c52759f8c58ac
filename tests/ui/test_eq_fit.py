"""Fitting an equaliser to a measurement, with the mouse."""

import numpy as np

from tests.equalisers import bump, gain_db, rows

HERTZ = np.geomspace(20, 20000, 100)
MEASURED = 80 + bump(HERTZ, 300, 0.6, 6) + bump(HERTZ, 4000, 0.5, -5)


def test_a_measurement_is_fitted_plotted_saved_and_edited_as_stages(user, tmp_path):
    window = user.window
    np.savetxt(tmp_path / "left.frd", rows(HERTZ, MEASURED))
    (tmp_path / "flat.csv").write_text("Hz,dB\n20,0\n20000,0\n")
    assert not user.response.fit_button.isVisible()
    user.choose("method", "Fitted equaliser")
    user.type(("sections",), "2")
    for key, name in (("measurement", "left.frd"), ("target", "flat.csv")):
        user.will_pick(tmp_path / name)
        user.click(user.editor.parameters.load_buttons[key])
    assert not user.errors() and not user.design.report.warnings
    sos, spec = user.design.sos, user.document.spec
    for method in ("Peaking EQ", "Fitted equaliser"):
        user.choose("method", method)
    assert user.document.spec == spec

    user.will_pick(tmp_path / "room.fsproj")
    for command in ("save", "new", "open"):
        user.command(command)
    assert np.array_equal(user.design.sos, sos)
    user.click(user.response.fit_button)
    pane = window.method_tab.fit
    assert pane.isVisible() and pane.plot.bottom.logarithmic
    drawn = {name: np.interp(np.log(HERTZ), np.log(x), y) for name, x, y in pane.named_curves()}
    assert list(drawn) == ["Measurement", "Target", "Result"]
    assert np.allclose(drawn["Measurement"], MEASURED, atol=0.05)
    assert np.allclose(drawn["Result"], MEASURED + gain_db(sos, HERTZ), atol=0.05)
    assert np.allclose(drawn["Result"], drawn["Target"], atol=0.8)

    window.tabs.setCurrentWidget(user.response)
    user.command("stages")
    assert np.array_equal(user.design.sos, sos) and len(user.workbench.handle_drag.handles) == 2
    before, handle = user.design.stages[1].spec.get("boost_db"), user.handle(1)
    user.drag_on(user.response.magnitude.plot, handle, handle - 2j)
    assert abs(user.design.stages[1].spec.get("boost_db") - (before - 2)) < 0.3

import pytest

from filterstudio import realize
from filterstudio.engine.design.quality.search import Search

NARROW = {"method": "butterworth", "response": "lowpass", "order": 2, "cutoff": 200, "fs": 48000}


@pytest.fixture
def tab(user):
    user.use(NARROW)
    user.press("Ctrl+5")
    return user.window.realization_tab


def test_make_it_work_is_one_edit_and_is_saved(user, tab, tmp_path):
    realizer = user.workbench.realizer
    tab.quality.snr.setValue(120)
    user.click(tab.quality.button)
    assert "at most" in tab.problem.text() and not realizer.how.is_fixed
    tab.quality.snr.setValue(80)
    user.click(tab.quality.button)
    found = realizer.how
    assert found.state_bits == tab.quality.states.value() > 16 and "worst tone" in tab.quality.reached.text()
    assert tab.problem.isHidden()
    user.will_pick(tmp_path / "p.fsproj")
    user.press("Ctrl+S")
    user.press("Ctrl+Z")
    assert not realizer.how.is_fixed
    user.press("Ctrl+Shift+Z")
    user.press("Ctrl+N")
    user.drop(tmp_path / "p.fsproj")
    assert realizer.how == found


@pytest.mark.slow
def test_an_edit_starts_from_what_a_projects_snr_found(user, tab):
    user.workbench.document.realize(snr_db=80)
    user.settle()
    found = realize(user.design, snr_db=80).how
    assert tab.controls["coefficient_bits"].value() == found.coefficient_bits
    user.choose(tab.controls["overflow"], "Wrap")
    assert user.workbench.realizer.how == found.changed(overflow="wrap")


@pytest.mark.slow
def test_a_listed_structure_is_adopted_and_its_noise_plotted(user, tab):
    user.click(tab.quality.compare)
    assert "fixed point" in tab.noise.figures.text() and tab.graph.isHidden()
    table = tab.structures.table
    row = [cells[0] for cells in table.rows()].index("Coupled form")
    table.activated.emit(table.model().index(row, 0))
    user.settle()
    assert user.workbench.realizer.how.structure == "coupled"
    assert [name for name, _, _ in tab.noise.named_curves()] == ["Simulated", "Predicted"]


def test_an_export_is_of_what_a_stopped_search_had_found(user, tab, monkeypatch):
    searches, step = [], Search._step

    def stop_at_the_first_answer(search, shape):
        searches.append(search)
        search._progress.should_settle = True
        step(search, shape)

    monkeypatch.setattr(Search, "_step", stop_at_the_first_answer)
    realizer, exports = user.workbench.realizer, []
    user.workbench.document.realize(snr_db=60)
    user.settle()
    assert not realizer.current.quality.is_complete
    realizer.exporter.finished.connect(exports.append)
    realizer.export("c", "narrow", allow_unstable=False)
    user.settle()
    assert exports[0].how == realizer.current.how and len(set(map(id, searches))) == 1

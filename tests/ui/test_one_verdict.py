"""The window's verdict, and what it saves, are about the filter that runs."""

import dataclasses
import threading

import numpy as np
import pytest
import soundfile
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

import filterstudio
from filterstudio import Spec
from filterstudio.bundled import resource
from filterstudio.controller import project_files
from filterstudio.controller.design import design_store
from filterstudio.engine.filters import polynomial
from filterstudio.formats.coefficients import reader
from filterstudio.workflows import sources
from tests.support import TELEPHONE, gains_in_file, lowpass, passband, stopband, tones, write_json

FREQUENCIES = np.array([50, 200, 300, 1000, 3400, 3500, 5000, 23000])


@pytest.fixture
def wav(tmp_path):
    soundfile.write(tmp_path / "in.wav", tones(FREQUENCIES, 48000), 48000, "FLOAT")
    return tmp_path / "in.wav"


@pytest.fixture
def slow_designs(monkeypatch):
    """Designs wait until this is set."""
    may_go_on, run_design = threading.Event(), design_store.run_design
    monkeypatch.setattr(
        design_store, "run_design", lambda *args, **keys: may_go_on.wait() and run_design(*args, **keys)
    )
    may_go_on.set()
    yield may_go_on
    may_go_on.set()


def save_signal(user, path):
    user.will_pick(path)
    user.click(user.window.signal_tab.save_button)
    return 20 * np.log10(gains_in_file(path, FREQUENCIES))


def show_realization(user):
    user.window.tabs.setCurrentWidget(tab := user.window.realization_tab)
    user.settle()
    return tab


def test_a_telephone_filter_on_a_studio_file_saves_within_its_spec(user, wav, tmp_path):
    user.use(TELEPHONE)
    user.drop(wav)
    assert user.verdict == "Meets spec" and "at 48000 Hz" in user.window.status.headline.text()
    levels = save_signal(user, tmp_path / "out.wav")
    assert np.abs(levels[2:5]).max() < 0.26 and np.delete(levels, [2, 3, 4]).max() < -59.99
    user.click(user.window.signal_tab.adopt_rate)
    assert user.design.spec.fs == 48000 and user.design.report.meets_spec


def test_zero_phase_is_judged_drawn_and_mended(user, wav, tmp_path):
    user.use(lowpass(fs=48000, edges=(3400 / 24000, 5000 / 24000)))
    user.drop(wav)
    tab = user.window.signal_tab
    user.choose(tab.transport.mode, "Zero phase")
    assert user.verdict == "Misses spec" and "doubles every gain" in tab.notes.text()
    assert save_signal(user, tmp_path / "out.wav")[4] == pytest.approx(-1, abs=0.01)
    assert user.window.banner.property("tone") == "bad"

    user.window.tabs.setCurrentWidget(user.response)
    user.settle()
    designed, applied = (
        curve.getData() for curve in (user.response.magnitude.curve, user.response.magnitude.applied)
    )
    assert user.verdict == "Misses spec"
    assert np.interp(4000, *applied) == pytest.approx(2 * np.interp(4000, *designed), abs=0.01)

    user.window.tabs.setCurrentWidget(tab)
    user.settle()
    user.click(tab.match_spec)
    assert user.verdict == "Meets spec"
    assert save_signal(user, tmp_path / "out.wav")[4] == pytest.approx(-0.5, abs=0.01)


def test_the_next_file_starts_from_the_default_options(user, wav, tmp_path):
    Image.fromarray(np.full((40, 40), 100, np.uint8)).save(tmp_path / "flat.png")
    for example in (
        "Signals (synthetic)/Hum out of a pulse wave",
        "Images (synthetic)/Denoising at three cutoffs",
    ):
        user.window.files.open_example(resource(f"examples/{example}.fsproj"))
        user.settle()
    bench = user.workbench
    assert bench.signal.settings.filtering.mode == "zero-phase" and bench.image.how.noise
    user.drop(wav)
    assert user.window.signal_tab.transport.mode.currentText() == "Causal"
    user.drop(tmp_path / "flat.png")
    user.will_pick(tmp_path / "out.png")
    user.click(user.window.image_tab.save_button)
    assert np.ptp(np.asarray(Image.open(tmp_path / "out.png"))) == 0


@pytest.mark.parametrize("kind", ["signal", "image"])
def test_saving_during_a_redesign_waits_for_it(user, wav, tmp_path, slow_designs, kind):
    Image.fromarray(np.full((40, 40), 100, np.uint8)).save(tmp_path / "in.png")
    source = wav if kind == "signal" else tmp_path / "in.png"
    user.drop(source)
    slow_designs.clear()
    user.document.edit_spec("test", lambda _: Spec.from_dict({"method": "coefficients", "b": [0.5]}))
    user.will_pick(target := tmp_path / f"out{source.suffix}")
    QTest.mouseClick(getattr(user.window, f"{kind}_tab").save_button, Qt.MouseButton.LeftButton)
    slow_designs.set()
    user.settle()
    if kind == "signal":
        np.testing.assert_allclose(gains_in_file(target, FREQUENCIES), 0.5, rtol=1e-6)
    else:
        assert np.all(np.asarray(Image.open(target)) == 25)


def test_leaving_room_during_a_redesign_keeps_the_new_spec(user, slow_designs):
    show_realization(user)
    user.document.realize(numbers="q15")
    user.settle()
    slow_designs.clear()
    user.document.edit_spec("test", lambda _: Spec.from_dict(lowpass()))
    user.workbench.realizer.leave_margin()
    slow_designs.set()
    user.settle()
    assert user.document.spec == Spec.from_dict(lowpass(match="neither"))


def test_fewest_bits_of_an_invalid_spec_gives_its_fault(user):
    user.use(lowpass(match="neither"))
    tab, before = show_realization(user), user.workbench.realizer.how
    user.document.edit_spec("test", lambda spec: dataclasses.replace(spec, fs=0.1))
    user.settle()
    user.click(tab.fewest_button)
    assert user.workbench.realizer.how == before and "past Nyquist" in tab.problem.text()


def test_a_dead_band_shows_as_one_verdict_with_a_button_that_mends_it(user):
    bands = [passband(0, 50, ripple_db=1), stopband(250, 24000, attenuation_db=40)]
    user.use({"method": "butterworth", "fs": 48000, "match": "neither", "bands": bands})
    user.document.realize(coefficient_bits=24, data_bits=16)
    user.settle()
    assert user.verdict == "Misses spec"
    tab = show_realization(user)
    assert user.verdict == tab.verdict.text() == "Misses spec" and "dead band" in tab.warnings.text()
    assert not tab.margin_button.isVisible()
    user.click(tab.remedy_button)
    assert user.verdict == tab.verdict.text() == "Meets spec" and not tab.remedy_button.isVisible()


def test_saving_over_the_open_file_lets_go_of_it_and_opens_the_result(user, wav):
    user.use({"method": "coefficients", "b": [0.5]})
    user.drop(wav)
    before = user.workbench.signal.source
    np.testing.assert_allclose(save_signal(user, wav), -6.02, atol=0.01)
    assert before.is_closed and not user.workbench.signal.source.is_closed
    assert user.workbench.signal.error is None


def test_autosave_paste_and_import_leave_the_gui_thread(user, tmp_path, monkeypatch):
    threads = {}

    def watch(module, name):
        work = getattr(module, name)

        def watched(*arguments, **keys):
            threads[name] = threading.current_thread()
            return work(*arguments, **keys)

        monkeypatch.setattr(module, name, watched)

    watch(project_files, "save_project")
    watch(reader, "import_text")
    watch(sources, "read_source")
    QGuiApplication.clipboard().setText("0.25 0.5 0.25")
    user.window.paste_filter()
    user.drop(write_json(tmp_path / "spec.json", lowpass()))
    user.wait_until(user.workbench.files.recovery.copy.exists)
    assert len(threads) == 3 and threading.main_thread() not in threads.values()


def test_saving_long_taps_in_series_finds_no_roots(user, tmp_path, monkeypatch):
    notch = filterstudio.design({"method": "notch", "frequency": 0.1, "width": 0.01})
    both = filterstudio.operate(filterstudio.design(lowpass("window", taps=3001)), "cascade", notch)
    user.use(both.spec.to_dict())
    with monkeypatch.context() as patch:
        patch.delattr(polynomial, "find_roots")
        assert user.workbench.files.save(tmp_path / "a.fsproj")
        user.show_table("Coefficients")
    assert filterstudio.load(tmp_path / "a.fsproj").response(0.05) == both.response(0.05)

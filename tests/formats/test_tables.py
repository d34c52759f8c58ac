import datetime

import numpy as np
import openpyxl
import pytest
from scipy import io

import filterstudio
from filterstudio import FilterStudioError, signals
from tests.support import sample_file

DOUBLE = filterstudio.design({"method": "coefficients", "b": [2]})


def written(tmp_path, text, encoding="utf-8"):
    (tmp_path / "in.csv").write_bytes(text.encode(encoding))
    return tmp_path / "in.csv"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,volts\n0,1.5\n0.01,-2\n0.02,3\n", "utf-8"),
        ("Run 7\r\n\r\nTime (ms);Spannung µV\r\n0;1,5\r\n10;-2\r\n\r\n20;3\r\n;\r\n", "cp1252"),
        ("t\tx\ns\tV\n0\t1.5\n1e-2\t-2\n2e-2\t3\n", "utf-16"),
        ('"Time","a, b",\n"0","1.5",\n"0.01","-2",\n"0.02","3",\n', "utf-8-sig"),
        ("# t x\n 0.00   1.5\n 0.01  -2\n 0.02   3\n", "utf-8"),
        ("value,label,time_ms\n1.5,ok,0\n-2,odd,10\n3,ok,20\n", "utf-8"),
        (
            "when,x\n2024-03-01T23:59:59.99Z,1.5\n2024-03-02T00:00:00.00Z,-2\n2024-03-02T00:00:00.01Z,3\n",
            "utf-8",
        ),
        (
            "Datum;x\n01.03.2024 23:59:59,99;1,5\n02.03.2024 00:00:00,00;-2\n02.03.2024 00:00:00,01;3\n",
            "utf-8",
        ),
        ("2024-03-01 10:00:00.00 1.5\n2024-03-01 10:00:00.01 -2\n2024-03-01 10:00:00.02 3\n", "utf-8"),
        ("time,x\n-,-\n0,1.5\n0.01,-2\n0.02,3\nTotal,2.5\n", "utf-8"),
        ("Volt,Second\n1.5,0\n-2,0.01\n3,0.02\n", "utf-8"),
        ("timestamp,x\n1700000000000,1.5\n1700000000010,-2\n1700000000020,3\n", "utf-8"),
        ("# Sample rate: 0.1 kHz\n1.5\n-2\n3\n", "utf-8"),
        ("Model,DS1\nSample Interval,0.01\nn,CH1\n0,1.5\n1,-2\n2,3\nEnd of data\n", "utf-8"),
        ("X,CH1,Start,Increment,\nSequence,Volt,-3e-2,1e-2\n0,1.5,\n1,-2,\n2,3,\n", "utf-8"),
        (
            "Record Length,3,,0,1.5,\nSource,CH1,,0.01,-2,\n,,,0.02,3,\n".replace(
                "Source,CH1", "Sample Interval,0.01"
            ).replace(",3,,0,", ",three,,0,"),
            "utf-8",
        ),
    ],
)
def test_tables_as_people_have_them(tmp_path, text, encoding):
    read = signals.read(written(tmp_path, text, encoding))
    assert (read.fs, read.samples.tolist()) == (100, [[1.5], [-2], [3]])
    for name in ("out.csv", "out.xlsx"):
        signals.filter_file(DOUBLE, tmp_path / "in.csv", tmp_path / name)
        again = signals.read(tmp_path / name)
        assert (again.fs, again.samples.tolist()) == (100, [[3], [-4], [6]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\n2\noops\n4\n", "line 3"),
        ("nan\n1\n2\n3\n", "line 1"),
        ("a,b\n1.0,2\n3,nan\n5.0,1\n", "line 3"),
        ("a,b\n1.5,x\n3.0,4\n5.0,6\n", "line 2"),
        ("a,b\nn/a,1\n3.0,4\n5.0,6\n", "line 2"),
        ("a,b\nabout 3,1\n3.0,4\n5.0,6\n", "line 2"),
        ("a,b\n,1\n3.0,4\n5.0,6\n", "line 2 has a gap"),
        ("a,b\n1,2.5\n3\n5,6.5\n", "line 3"),
        ("a,b\n1,2.5\n3,1,5\n5,6.5\n", "line 3"),
        ("12,5\n13,7\n", "one number or two"),
        ("just words\n", "no row"),
        ("time,x\n0,1\n2,1\n1,1\n", "does not rise at line 4"),
    ],
)
def test_a_bad_table_is_refused_with_the_place(tmp_path, text, words):
    with pytest.raises(FilterStudioError, match=words):
        signals.read(written(tmp_path, text))


@pytest.mark.parametrize(
    ("times", "rate", "words"),
    [
        (np.delete(np.arange(100) / 50, [40, 41, 42]), 50, "gap of about 3 samples before line 42"),
        (np.arange(100) / 50 + 0.003 * np.sin(np.arange(100) ** 2), 50, "uneven"),
        (np.round(np.arange(3000) / 360, 3), 360, "from the time column"),
        (np.round(np.arange(3000) / 250, 2), 250, "from the time column"),
    ],
)
def test_gaps_and_jitter_are_told_and_rounded_times_are_neither(tmp_path, times, rate, words):
    read = signals.read(written(tmp_path, "time,x\n" + "".join(f"{t},1\n" for t in times)))
    assert read.fs == pytest.approx(rate, rel=2e-3)
    assert words in read.notes[-1]


def test_what_was_understood_can_be_corrected(tmp_path):
    path = written(tmp_path, "a,b\n" + "".join(f"{n % 3},{n / 4}\n" for n in range(20)))
    assert (signals.read(path).fs, signals.read(path).channel_names) == (None, ("a", "b"))
    assert (signals.read(path, time_column="b").fs, signals.read(path, time_column=2, fs=7).fs) == (4, 7)


def test_headers_stay_text_in_a_spreadsheet(tmp_path):
    path = written(tmp_path, "=SUM(A1),@x,note\n3.5,2,=1+1\n1,4,-x\n")
    signals.filter_file(DOUBLE, path, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "'=SUM(A1),'@x,note\n7.0,4.0,'=1+1\n2.0,8.0,-x\n"
    signals.filter_file(DOUBLE, path, tmp_path / "out.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A1"]
    assert (cell.value, cell.data_type) == ("=SUM(A1)", "s")


def test_a_workbook_with_dates_and_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this test"])
    page = book.create_sheet("Data")
    for row in [
        ["When", "Load"],
        [],
        *([datetime.datetime(2024, 1, 1, 0, 0, 2 * n), n**2] for n in range(5)),
    ]:
        page.append(row)
    book.save(tmp_path / "in.xlsx")
    read = signals.read(tmp_path / "in.xlsx")
    assert (read.fs, read.channel_names, read.samples[:, 0].tolist()) == (0.5, ("Load",), [0, 1, 4, 9, 16])


def test_arrays_keep_their_shape_and_their_other_variables(tmp_path):
    x = np.random.default_rng(0).normal(size=(2, 50)) * (1 + 1j)
    np.save(tmp_path / "in.npy", x)
    io.savemat(tmp_path / "in.mat", {"ecg": x.real, "Fs": 360, "patient": "A"})
    for name in ("npy", "mat"):
        signals.filter_file(DOUBLE, tmp_path / f"in.{name}", tmp_path / f"out.{name}")
    assert np.array_equal(np.load(tmp_path / "out.npy"), 2 * x)
    saved = io.loadmat(tmp_path / "out.mat")
    assert np.array_equal(saved["ecg"], 2 * x.real) and saved["patient"] == ["A"]
    assert signals.read(tmp_path / "out.mat").fs == 360


def test_a_pickle_is_not_loaded(tmp_path):
    np.save(tmp_path / "in.npy", np.array([{}, 1], object))
    with pytest.raises(FilterStudioError, match="plain array"):
        signals.read(tmp_path / "in.npy")


def test_a_decimated_table_gets_a_new_time_column(tmp_path):
    path = written(tmp_path, "time,x\n" + "".join(f"{1 + n / 100},{n % 7}\n" for n in range(40)))
    signals.filter_file(DOUBLE, path, tmp_path / "out.csv", decimate=4)
    np.testing.assert_allclose(
        np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1),
        [[1 + n / 100, 2 * (n % 7)] for n in range(0, 40, 4)],
    )


@pytest.mark.parametrize(
    ("name", "rate", "shape", "first"),
    [
        ("ecg50hz.dat", None, (10001, 1), 2072),
        ("ppg_heartpy_data.csv", None, (2483, 1), 530),
        ("ppg_heartpy_data2.csv", 116.988, (15000, 1), 515),
        ("scope_rigol_DS1054Z-A.csv", 2e9, (1200, 4), 3.28),
        ("scope_rigol_DS1102E-B.csv", 5e7, (600, 1), 4.4),
        ("scope_settings_beside_data.csv", 5e5, (200, 1), 0),
    ],
)
def test_the_sample_tables(name, rate, shape, first):
    read = signals.read(sample_file(f"signals/{name}"))
    assert (read.fs, read.samples.shape, read.samples[0, 0]) == (
        rate and pytest.approx(rate, rel=1e-5),
        shape,
        first,
    )

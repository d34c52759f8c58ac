"""The roles of a table's columns, its rate, and all that must come back as it was."""

import csv
import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.chart import LineChart, Reference
from scipy import signal

import filterstudio
from filterstudio import FilterStudioError, signals
from filterstudio.cli import main
from tests.support import write_json

DOUBLE = filterstudio.design({"method": "coefficients", "b": [2]})
PAIRS = filterstudio.design({"method": "coefficients", "b": [1, 1]})
N = np.arange(40)
WAVE = np.sin(N).round(3)


def table(tmp_path, **columns):
    rows = zip(*columns.values(), strict=True)
    (tmp_path / "in.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in [columns, *rows]))
    return tmp_path / "in.csv"


def filtered(path, design=DOUBLE, **options):
    target = path.with_stem("out")
    notes = signals.filter_file(design, path, target, **options)
    return target.read_text().splitlines(), " ".join(notes)


@pytest.mark.parametrize(
    ("title", "values", "role"),
    [
        ("millis", 5000 + 10 * N, "kept"),
        ("gps", 1.7e9 + N / 100, "kept"),
        ("k", (N + 250) % 256, "kept"),
        ("Sample Index", N * 1.0, "kept"),
        ("Marker", N % 3, "kept"),
        ("m", (N == 9) * 1, "kept"),
        ("part", [f"{n * 37 % 100:05}" for n in N], "kept"),
        ("big", [10**18 + n * 37 % 11 for n in N], "kept"),
        ("adc", N * 37 % 11, "signal"),
        ("count", N * 37 % 11, "signal"),
        ("CH2", N * 0, "signal"),
        ("distance", N**2 / 7, "signal"),
        ("Trigger", WAVE, "signal"),
    ],
)
def test_roles_are_inferred(tmp_path, title, values, role):
    path = table(tmp_path, time=N / 100, x=WAVE, **{title: values})
    assert signals.read(path).columns == (("time", "time"), ("x", "signal"), (title, role))


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("0,1,2,3", "0|1|2|3"),
        ("Hip,,Knee,\nX,Y,X,Y\nmm,mm,mm,mm", "Hip X (mm)|Hip Y (mm)|Knee X (mm)|Knee Y (mm)"),
    ],
)
def test_titles_that_are_numbers_or_repeat(tmp_path, header, names):
    np.savetxt(tmp_path / "in.csv", np.cos(N).reshape(10, 4), "%.3f", ",", header=header, comments="")
    read = signals.read(tmp_path / "in.csv")
    assert len(read.samples) == 10 and list(read.channel_names) == names.split("|")


def test_a_table_always_has_a_signal(tmp_path):
    assert signals.read(table(tmp_path, time=N / 100, ramp=N, id=N % 3)).channel_names == ("ramp",)


@pytest.mark.parametrize(
    ("columns", "roles"),
    [
        (["y"], "time kept signal kept"),
        ([2, "id"], "time signal kept signal"),
        ({"x": "kept"}, "time kept signal kept"),
        ({"id": "time"}, "kept signal signal time"),
        ("x=kept, id=signal", "time kept signal signal"),
        ("time,kept,kept,signal", "time kept kept signal"),
    ],
)
def test_roles_can_be_changed(tmp_path, columns, roles):
    read = signals.read(table(tmp_path, time=N / 100, x=WAVE, y=-WAVE, id=N), columns=columns)
    assert [role for _, role in read.columns] == roles.split()


def test_columns_on_the_command_line(tmp_path, capsys):
    path = table(tmp_path, time=N / 100, x=WAVE, y=["oops", *WAVE[1:]])
    spec = write_json(tmp_path / "spec.json", DOUBLE.spec.to_dict())
    command = ["apply", str(spec), str(path), "-o", str(tmp_path / "out.csv"), "--columns"]
    assert main([*command, "z"]) == 2 and "'time', 'x', 'y'" in capsys.readouterr().err
    assert main([*command, "x"]) == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[1:3] == ["0.0,0.0,oops", "0.01,1.682,0.841"]


K = np.arange(2000)


@pytest.mark.parametrize(
    ("times", "rate"),
    [
        ((K // 8 * 8 + K % 8 / 50) / 250, 250),
        (np.where(K % 400 < 3, K // 400 * 400 + 3, K) / 250, 250),
        (K // 100, 100),
        (np.float32(-0.4) + K.astype(np.float32) * np.float32(8e-5), 12500),
        (np.delete(K, np.s_[::37]) / 500, 500),
        (np.where(K < 900, K, K + 10**6) / 500, 500),
        (K / 44100, 44100),
        (K * 0.003, pytest.approx(1000 / 3, rel=1e-9)),
        (K / 99.72, 99.72),
        (45352.5 + K / 43200, 0.5),
    ],
)
def test_the_rate_fits_all_the_times(tmp_path, times, rate):
    assert signals.read(table(tmp_path, time=times.astype(float), x=np.sin(times))).fs == rate


@pytest.mark.parametrize(
    ("setting", "rate", "words"),
    [
        ("Sample rate: 250 Hz", 250, "its times give 256"),
        ("Heart rate: 72", 256, "from the time column"),
        ("Sample time 10:00:00", 256, "from the time column"),
        ("Sample interval,0.0039", 256, "from the time column"),
    ],
)
def test_a_stated_rate_beats_the_times(tmp_path, setting, rate, words):
    path = table(tmp_path, time=K / 256, x=np.sin(K))
    path.write_text(f"{setting}\n{path.read_text()}")
    assert signals.read(path).fs == rate and words in signals.read(path).notes[0]


@pytest.mark.parametrize(("gaps", "after"), [("bridge", "7.0"), ("split", "4.0")])
def test_missing_values_stay_missing(tmp_path, gaps, after):
    (path := tmp_path / "in.csv").write_text("x\n1.0\n\nNA\n4.0\n")
    with pytest.raises(FilterStudioError, match=r"line 3 has a gap.*`gaps`"):
        filtered(path)
    assert filtered(path, PAIRS, gaps=gaps)[0] == ["x", "1.0", "", "NA", after]


@pytest.mark.parametrize(("gaps", "after"), [("refuse", 43), ("bridge", 47), ("split", 24)])
def test_missing_rows_are_gaps_too(tmp_path, gaps, after):
    rows = np.delete(N, np.s_[20:24])
    lines, notes = filtered(table(tmp_path, time=rows / 10, x=rows * 1.0), PAIRS, gaps=gaps)
    assert (len(lines), lines[21]) == (37, f"2.4,{after}.0") and "gap of about 4" in notes


def test_a_spectrum_can_bridge_gaps(tmp_path):
    path = table(tmp_path, time=N / 40, x=np.where(N == 9, np.nan, np.cos(np.pi * N / 10)))
    command = ["analyse", str(path), "--show", "dft", "-o", str(tmp_path / "out.csv")]
    assert (main(command), main([*command, "--gaps", "bridge"])) == (2, 0)
    spectrum = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)
    assert abs(spectrum[np.abs(spectrum[:, 1]).argmax(), 0]) == 2


def test_uneven_steps_are_resampled_when_asked(tmp_path):
    times = np.cumsum(10.0 ** (np.sin(K / 40) - 4))
    path = table(tmp_path, time=times, x=np.sin(300 * times))
    with pytest.raises(FilterStudioError, match="--resample"):
        filtered(path)
    even, values = np.loadtxt(filtered(path, resample=True)[0][1:], delimiter=",").T
    assert np.ptp(np.diff(even)) < 1e-12 and even[-1] == pytest.approx(times[-1], rel=1e-3)
    # The cubic never overshoots its samples, so it may cut a peak by as much as a straight line does.
    np.testing.assert_allclose(values, 2 * np.sin(300 * even), atol=2 * 0.3**2 / 8)


def test_decimation_keeps_the_clock_and_restates_the_rate(tmp_path):
    path = table(tmp_path, when=[f"2024-03-01 10:00:{n / 4:05.2f}" for n in N], x=WAVE, note=N)
    path.write_text(f"# Sample rate: 4 Hz\n{path.read_text()}")
    lines, notes = filtered(path, decimate=4)
    assert lines[:2] == ["# Sample rate: 1 Hz", "when,x,note"] and "'note' held" in notes
    assert lines[3] == "2024-03-01 10:00:01.00,-1.514,4"
    with pytest.raises(FilterStudioError, match="would lose what 'note'"):
        signals.filter_file(DOUBLE, path, path, decimate=4, overwrite_input=True)
    assert filtered(path, interpolate=2)[0][3].split(",")[::2] == ["2024-03-01 10:00:00.125000", ""]


@pytest.mark.parametrize("cell", ["=1+1", "@x", "+1+1", "-2+3", "+SUM(A1)", "-cmd|' /C calc'!A0", '"=A1,2"'])
def test_what_a_spreadsheet_would_run_is_disarmed(tmp_path, cell):
    lines, notes = filtered(table(tmp_path, x=WAVE, note=[cell] * 40))
    assert next(csv.reader(lines[-1:]))[1] == "'" + cell.strip('"') and "apostrophe" in notes


TEXTS = st.sampled_from(
    ["", "ok", "a, b", "x;y", 'say "hi"', "two\nlines", "cr\r\nlf", "+5V", "-", "µ", " pad "]
)
KEPT = {
    "+5V": TEXTS,
    "id": st.integers(0, 999).map("{:05}".format),
    "serial": st.integers(10**17, 10**19).map(str),
    "day": st.dates().map("{:%d/%m/%Y}".format),
}


@settings(max_examples=120)
@given(
    st.data(),
    st.permutations(["x", "y", *KEPT]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_all_but_the_signals_comes_back_equal(
    tmp_path_factory, data, order, delimiter, ending, encoding, quoting
):
    count = data.draw(st.integers(3, 12))
    kept = {
        title: data.draw(st.lists(cells, min_size=count, max_size=count)) for title, cells in KEPT.items()
    }
    remark_at = data.draw(st.integers(1, count))

    def content(gain):
        columns = kept | {"x": (gain * WAVE[:count]).tolist(), "y": (gain * (WAVE[:count] + 0.5)).tolist()}
        text = io.StringIO()
        text.write(f"# Rig 7{ending}{ending}")
        writer = csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting)
        writer.writerow(["time", *order])
        for n in range(count):
            text.write(f"# paused{ending}" if n == remark_at else "")
            writer.writerow([f"{n / 100:.3f}", *(columns[title][n] for title in order)])
        return f"{text.getvalue()}End of run".encode(encoding)

    folder = tmp_path_factory.mktemp("table")
    (folder / "in.csv").write_bytes(content(1))
    signals.filter_file(DOUBLE, folder / "in.csv", folder / "out.csv")
    assert (folder / "out.csv").read_bytes() == content(2)


@pytest.mark.parametrize("form", ["{},{}\n", "{};{};a\r\n", "{} {}\n", "  {}   {}\r", "{}\t{}\t\n"])
def test_a_long_table_is_the_same_across_its_chunks(tmp_path, form):
    x = np.random.default_rng(0).normal(size=45_000)
    lines = [form.format(n / 1000, value) for n, value in enumerate(x.tolist())]
    lines.insert(40_000, "# remark" + form[len(form.rstrip("\r\n")) :])
    text = "".join(lines)
    (tmp_path / "in.txt").write_bytes((text.replace(".", ",") if ";" in form else text).encode())
    assert filtered(tmp_path / "in.txt", PAIRS)[0][40_000] == "# remark"
    np.testing.assert_allclose(signals.read(tmp_path / "out.txt").samples[:, 0], signal.lfilter([1, 1], 1, x))


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    page = book.active
    page.append(["When", "+5V", "Part", "Passed", "Twice"])
    for n in range(12):
        when = datetime.datetime(2024, 1, 1, 0, 0, 2 * n)
        page.append([when, float(WAVE[n]), f"{n * 37:05}", n % 2 == 0, f"=B{n + 2}*2"])
        page.cell(n + 2, 2).number_format = "0.00"
    chart = LineChart()
    chart.add_data(Reference(page, min_col=2, min_row=2, max_row=13))
    page.add_chart(chart)
    book.create_sheet("Notes")["A1"] = "keep me"
    book.save(tmp_path / "in.xlsx")
    return tmp_path / "in.xlsx"


def test_a_workbook_changes_only_in_its_signals(workbook):
    signals.filter_file(DOUBLE, workbook, target := workbook.with_stem("out"))
    before, after = (openpyxl.load_workbook(path).active for path in (workbook, target))
    for old, new in zip(before.iter_cols(), after.iter_cols(), strict=True):
        factor = 2 if old[0].value == "+5V" else None
        for a, b in zip(old, new, strict=True):
            expected = a.value * factor if factor and a.row > 1 else a.value
            assert (b.value, b.data_type, b.number_format) == (expected, a.data_type, a.number_format)
    with zipfile.ZipFile(workbook) as old, zipfile.ZipFile(target) as new:
        assert [name for name in old.namelist() if old.read(name) != new.read(name)] == [
            "xl/worksheets/sheet1.xml"
        ]


def test_a_workbook_says_what_it_cannot_keep(workbook):
    assert "'Notes'" in signals.filter_file(DOUBLE, workbook, workbook.with_suffix(".csv"))[-1]
    with pytest.raises(FilterStudioError, match=r"would lose.*formulas"):
        signals.filter_file(DOUBLE, workbook, workbook, interpolate=2, overwrite_input=True)
    signals.filter_file(DOUBLE, workbook, workbook.with_stem("out"), interpolate=2)
    assert openpyxl.load_workbook(workbook.with_stem("out")).active["A3"].value == datetime.datetime(
        2024, 1, 1, 0, 0, 1
    )

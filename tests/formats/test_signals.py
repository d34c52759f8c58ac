import numpy as np
import pytest
import soundfile

from filterstudio import FilterStudioError
from filterstudio.engine.progress import Progress
from filterstudio.formats.filtering import read_recording
from tests.support import sample_file


def table(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "in.csv"
    path.write_bytes(text.encode(encoding))
    return read_recording(path)


@pytest.mark.parametrize(
    "subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ULAW", "ALAW"]
)
def test_audio_is_written_back_unchanged_in_its_own_format(tmp_path, subtype):
    soundfile.write(tmp_path / "a.wav", np.random.default_rng(0).uniform(-1, 1, (500, 3)), 22050, subtype)
    audio = read_recording(tmp_path / "a.wav")
    assert audio.save_as(tmp_path / "b.wav", audio.samples, Progress()) == []
    again = read_recording(tmp_path / "b.wav")
    assert (again.subtype, again.rate) == (subtype, 22050)
    assert np.array_equal(again.samples, audio.samples)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_32", "ULAW", "ALAW"])
def test_overloads_saturate_and_are_reported(tmp_path, subtype):
    soundfile.write(tmp_path / "a.wav", np.zeros(4), 8000, subtype)
    notes = read_recording(tmp_path / "a.wav").save_as(
        tmp_path / "b.wav", np.array([[2.0], [-2], [0]]), Progress()
    )
    assert "2 samples clipped" in notes[0]
    assert soundfile.read(tmp_path / "b.wav")[0] == pytest.approx([1, -1, 0], abs=0.03)


def test_a_truncated_wav_is_warned_of(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(1000), 8000)
    (tmp_path / "a.wav").write_bytes((tmp_path / "a.wav").read_bytes()[:1044])
    assert "cut short" in read_recording(tmp_path / "a.wav").notes[0]


def test_every_sample_wav_is_copied_exactly_or_refused_by_name(tmp_path):
    for path in sample_file("audio").iterdir():
        if "4byte-48kHz" in path.name or "5S-64bit" in path.name:
            with pytest.raises(FilterStudioError, match="not supported"):
                read_recording(path)
        elif "adpcm" not in path.name:
            audio = read_recording(path)
            audio.save_as(tmp_path / path.name, audio.samples, Progress())
            assert np.array_equal(soundfile.read(tmp_path / path.name)[0], soundfile.read(path)[0]), path.name


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,volts\n0,1.5\n0.01,-2\n0.02,3\n", "utf-8"),
        ("Run 7\r\n\r\nTime (ms);Spannung µV\r\n0;1,5\r\n10;-2\r\n20;3\r\n;\r\n", "cp1252"),
        ("t\tx\ns\tV\n0\t1.5\n1e-2\t-2\n2e-2\t3\n", "utf-16"),
        ('"Time","a, b",\n"0","1.5",\n"0.01","-2",\n"0.02","3",\n', "utf-8-sig"),
        ("# t x\n 0.00   1.5\n 0.01  -2\n 0.02   3\n".replace("# ", ""), "utf-8"),
    ],
)
def test_tables_as_people_have_them(tmp_path, text, encoding):
    read = table(tmp_path, text, encoding)
    assert (read.rate, read.samples.tolist()) == (100, [[1.5], [-2], [3]])
    read.save_as(tmp_path / "out.csv", 2 * read.samples, Progress())
    again = read_recording(tmp_path / "out.csv")
    assert (again.rate, again.channel_names, again.samples.tolist()) == (
        100,
        read.channel_names,
        [[3], [-4], [6]],
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\n2\noops\n4\n", "line 3"),
        ("a,b\n1.0,2\n3,nan\n", "line 3"),
        ("a,b\n1.5,x\n3.0,4\n5.0,6\n", "line 2"),
        ("a,b\n1,2.5\n3\n5,6.5\n", "line 3"),
        ("12,5\n13,7\n", "one number or two"),
        ("just words\n", "no row"),
        ("time,x\n0,1\n2,1\n1,1\n", "does not rise"),
    ],
)
def test_a_bad_table_is_refused_with_the_place(tmp_path, text, words):
    with pytest.raises(FilterStudioError, match=words):
        table(tmp_path, text)


def test_headers_stay_text_in_a_spreadsheet(tmp_path):
    read = table(tmp_path, "=SUM(A1),@x\n3.5,2\n1,4\n")
    read.save_as(tmp_path / "out.csv", read.samples, Progress())
    assert (tmp_path / "out.csv").read_text().startswith("'=SUM(A1),'@x\n")

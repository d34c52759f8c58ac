"""The formats of recordings, in the order in which they are tried."""

from filterstudio.formats.head import Head
from filterstudio.formats.recordings import (
    edf,
    hdf5,
    labview,
    matlab,
    npy,
    parquet,
    raw_iq,
    sigmf,
    tdms,
    wfdb,
)
from filterstudio.formats.recordings.format import RecordingFormat

# Bare samples can start with any bytes, so those formats come first, and go by the files' names.
FORMATS = (
    sigmf.FORMAT,
    raw_iq.FORMAT,
    wfdb.FORMAT,
    npy.FORMAT,
    hdf5.FORMAT,
    matlab.FORMAT,
    edf.FORMAT,
    tdms.FORMAT,
    parquet.FORMAT,
    labview.FORMAT,
)
RECORDING_SUFFIXES = tuple(suffix for known in FORMATS for suffix in known.suffixes)


def recording_format(head: Head) -> RecordingFormat | None:
    return next((known for known in FORMATS if known.recognises(head)), None)

"""Formats that are known and not read. They are refused by name, before anything is guessed."""

import re

from filterstudio.formats.files import FileError
from filterstudio.formats.head import Head

_AS_CSV, _AS_EDF, _AS_WAV = "export it as CSV", "convert it to EDF", "convert it to WAV or FLAC"
_UNPACK, _AS_PNG = "unpack it first", "convert it to PNG or TIFF"
# How the file starts, what it is, and what to do.
_SIGNATURES = (
    (rb"\xd0\xcf\x11\xe0", "in an old Office format", "save it as xlsx or CSV"),
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", "an OpenDocument file", "save it as xlsx or CSV"),
    (rb"\x1f\x8b\x08", "compressed with gzip", _UNPACK),
    (rb"BZh[1-9]1AY", "compressed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "compressed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive, as a .sigmf file is too", _UNPACK),
    (rb"%PDF-", "a PDF document", "give the file that its numbers came from"),
    (rb"SQLite format 3\0", "an SQLite database", _AS_CSV),
    (rb"ARROW1\0\0|FEA1\0", "an Arrow or Feather file", "save it as Parquet"),
    (rb"CDF[\x01\x02\x05]", "a classic netCDF file", "save it as netCDF-4, which is HDF5"),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", "convert it to HDF5"),
    (rb"\x80[\x04\x05]\x95.{4}\0{4}", "a Python pickle, which could run code", "save it as npy or CSV"),
    (rb"(MDF {5}|UnFinMF )\d", "an ASAM MDF measurement", "export it as CSV, mat or Parquet"),
    (rb"TDSh", "the index of a TDMS file", "open the .tdms file beside it"),
    (rb"GDF [12]\.", "a GDF recording", _AS_EDF),
    (rb"ABF[ 2].{0,8}\0", "an Axon ABF recording", _AS_CSV),
    (rb"XDF:", "an XDF recording", _AS_EDF),
    (rb"(\xef\xbb\xbf)?Brain ?Vision Data Exchange", "a BrainVision file", _AS_EDF),
    (rb"\0\0\0\x64\0\0\0\x1f\0\0\0\x14", "a FIF recording", _AS_EDF),
    (rb"\x02\x50[^\0].{1,9}\0", "a C3D motion capture", "export it as TRC or CSV"),
    (rb"(\x0f\x0f|\xf0\xf0):WFM#", "a Tektronix WFM waveform", _AS_CSV),
    (rb":WFM(P|PRE|OUTPRE):", "a Tektronix ISF waveform", _AS_CSV),
    (rb".{0,16}WAVEDESC\0", "a LeCroy waveform", _AS_CSV),
    (rb"(AG|RG)[01]\d.{0,7}\0", "a Keysight or Rigol binary waveform", _AS_CSV),
    (
        rb"T\0?i\0?t\0?l\0?e\0?:.{0,999}?P\0?l\0?o\0?t\0?n\0?a\0?m\0?e\0?:",
        "a SPICE raw file",
        "export it as text",
    ),
    (rb" {4}-1 *\r?\n +(58b?|151|164) *[\r\n ]", "a Universal File (UFF)", _AS_CSV),
    (rb"SIMPLE  = ", "a FITS file", "convert it to TIFF or npy"),
    (rb".{128}DICM", "a DICOM file", _AS_PNG),
    (rb"GIF8[79]a", "a GIF picture", _AS_PNG),
    (rb".{4}ftyp(hei[cx]|mif1|avif)", "a HEIF or AVIF picture", _AS_PNG),
    (rb".{4}ftyp", "an MP4 or M4A file", _AS_WAV),
    (rb"\x1a\x45\xdf\xa3", "a Matroska or WebM file", _AS_WAV),
    (rb"\x30\x26\xb2\x75", "a Windows Media file", _AS_WAV),
    (rb"\xac\xed\0\x05", "a Java object file, as REW's .mdat is", "export the measurement as text"),
)


def refuse_if_unread(head: Head) -> None:
    for signature, name, remedy in _SIGNATURES:
        if re.match(signature, head.content, re.DOTALL):
            raise FileError(head.path, f"is {name}, a format that is not read; {remedy}.")

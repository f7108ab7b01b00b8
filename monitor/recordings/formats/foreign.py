"""Formats that are known but not read, and what to do with a file of each."""

import re

from monitor.errors import InputError

_UNPACK = "Unpack it first"
_SHEET = "Save it as xlsx or CSV"
_SOUND = "Convert it to WAV"
_LOSSY = "Its compression alters the noise that is measured: export the original as WAV or FLAC"
_EXPORT = "Export it as CSV, MATLAB or WAV"

_BY_MARK = {
    rb"(MDF     |UnFinMF )[23]": ("an ASAM MDF3 file", "Export it as MATLAB, HDF5 or CSV"),
    rb"(MDF     |UnFinMF )": ("an ASAM MDF4 file", "Export it as MATLAB, HDF5, Parquet or CSV"),
    rb"CDF[\x01\x02\x05]": ("a classic netCDF file", "Convert it with `nccopy -k nc4`"),
    rb"\x0e\x03\x13\x01": ("an HDF4 file", "Convert it with `h4toh5`"),
    rb"TDSh": ("the index of a TDMS file", "Give the .tdms file beside it"),
    rb"ARROW1|FEA1": ("an Arrow or Feather file", "Save it as Parquet"),
    rb"SQLite format 3\0": ("an SQLite database", "Export its table as CSV"),
    rb"\x80[\x02-\x05]": ("a Python pickle", "Save it as NPZ"),
    rb"\xd0\xcf\x11\xe0": ("an old Excel (xls) or other Office file", _SHEET),
    rb"PK\x03\x04.{26}mimetype.{0,40}opendocument": ("an OpenDocument (ods) file", _SHEET),
    rb"PK\x03\x04": ("a zip archive", _UNPACK),
    rb"BZh[1-9]1AY": ("packed with bzip2", _UNPACK),
    rb"\xfd7zXZ": ("packed with xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard (zstd)", _UNPACK),
    rb"\x04\x22\x4d\x18": ("packed with LZ4", _UNPACK),
    rb"7z\xbc\xaf": ("a 7-Zip (7z) archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb".{257}ustar(\0|  \0)": ("a tar archive", _UNPACK),
    rb"FORM....AIF[FC]": ("an AIFF file", _SOUND),
    rb"caff\0": ("a CAF file", _SOUND),
    rb"\.snd\0": ("a Sun AU file", _SOUND),
    rb"OggS\0": ("an Ogg file", _LOSSY),
    rb"ID3[\x02-\x04]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]": ("an MP3 file", _LOSSY),
    rb"\0...ftyp": ("an MP4 or M4A file", _LOSSY),
    rb"\|CF,2,": ("an imc FAMOS file", _EXPORT),
    rb"%PDF-|\x89PNG|\xff\xd8\xff": (
        "a PDF or a picture (PNG, JPEG)",
        "Give the samples themselves",
    ),
}
_BY_SUFFIX = {
    ".dxd .d7d .dxz .d7z": "a Dewesoft file",
    ".ldsf .xtrp": "a Simcenter Testlab file",
    ".psdata": "a PicoScope file",
    ".wdf .wvf": "a Yokogawa waveform",
    ".wfm .isf .trc": "an oscilloscope's own waveform file",
    ".tdx": "the data of an NI TDM file",
    ".wdq": "a WinDaq file",
}


def refuse_known(start: bytes, suffix: str) -> None:
    """Raise `InputError` if a file's first bytes, or a binary file's suffix, name such a format."""
    for mark, (name, mend) in _BY_MARK.items():
        if re.match(mark, start, re.S):
            raise InputError(f"is {name}, and cannot be read as it is. {mend}")
    for suffixes, name in _BY_SUFFIX.items():
        if suffix in suffixes.split() and b"\0" in start:
            raise InputError(f"is {name}, and cannot be read as it is. {_EXPORT}")

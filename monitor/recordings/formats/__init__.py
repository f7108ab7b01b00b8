"""One reader for each file format, chosen by the file's first bytes and imported when used."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.extras import require
from monitor.recordings.contents import Contents, Warn
from monitor.recordings.formats.foreign import refuse_known


@dataclass(frozen=True)
class _Format:
    name: str
    module: str
    """In this package, with a function `read(path, warn) -> Contents`."""
    start: bytes
    """A pattern for the first bytes."""
    suffixes: tuple[str, ...] = ()
    """For files that do not begin with the format's mark."""
    package: str = ""
    """What to install if the module's library is missing."""


_OFFICE = rb"(?s)PK\x03\x04.{26}(\[Content_Types\]|_rels/|docProps/|customXml/|xl/)"
_FORMATS = (
    _Format("WAV", "wav", rb"(?s)(RIFF|RIFX|RF64)....WAVE", (".wav",), "soundfile"),
    _Format("W64", "wav", rb"riff\x2e\x91\xcf\x11", (".w64",), "soundfile"),
    _Format("FLAC", "flac", rb"fLaC", (".flac",), "soundfile"),
    _Format("TDMS", "tdms", rb"TDSm", (".tdms",), "npTDMS"),
    _Format("MATLAB v7.3", "hdf5", rb"(?s)MATLAB.{506}\x89HDF", (), "h5py"),
    _Format("MATLAB", "matlab", rb"MATLAB \d\.\d MAT", (".mat",), "scipy"),
    _Format("HDF5", "hdf5", rb"\x89HDF", (".h5", ".hdf5"), "h5py"),
    _Format("NumPy", "npy", rb"(?s)\x93NUMPY|PK\x03\x04.{26,300}\.npy", (".npy", ".npz")),
    _Format("UFF", "uff", rb"    -1 *\r?\n +(58b?|151|164)\s", (".uff", ".unv"), "pyuff"),
    _Format("LVM", "lvm", rb"(\xef\xbb\xbf)?LabVIEW Measurement", (".lvm",)),
    _Format("Parquet", "parquet", rb"PAR1(\x15|PAR1)", (".parquet",), "pyarrow"),
    _Format("xlsx", "xlsx", _OFFICE, (), "openpyxl"),
    _Format("gzip", "packed", rb"\x1f\x8b\x08"),
)
_TEXT = _Format("text", "text", b"")


def read_contents(path: Path, warn: Warn) -> Contents:
    """List what a file holds, whatever its format."""
    if path.is_dir():
        raise InputError("is a folder, not a file: name the files in it, as in FOLDER/*.tdms")
    if path.exists() and not path.is_file():
        raise InputError("is a pipe or a device, not a file: save the samples to one first")
    with path.open("rb") as file:
        start = file.read(1024)
    if not start:
        raise InputError("is empty")
    form = next((form for form in _FORMATS if re.match(form.start, start)), None)
    if form is None:
        refuse_known(start, path.suffix.lower())
        form = next((form for form in _FORMATS if path.suffix.lower() in form.suffixes), _TEXT)
    reader = require(f"{__name__}.{form.module}", f"reading {form.name}", form.package)
    with _damage_reported(form):
        contents: Contents = reader.read(path, warn)

    def read(indices: Sequence[int]) -> Iterator[Floats]:
        with _damage_reported(form):
            yield from contents.read(indices)

    return replace(contents, read=read)


@contextmanager
def _damage_reported(form: _Format) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # on a damaged file the libraries raise anything, even Exception
        cause = str(error).strip().partition("\n")[0][:200]
        raise InputError(
            f"cannot be read as {form.name}; it may be damaged ({type(error).__name__}: {cause})"
        ) from error

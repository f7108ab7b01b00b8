"""Feed damaged input to the parsers that we wrote ourselves. It needs the extra `fuzz`.

    python -m benchmarks.fuzz TARGET [-max_total_time=150] [FILE ...]

Any input must give a result or the parser's own refusal, within 10 s and 1 GB. One that does not
is saved in the working folder; give its name to run it again. Other flags are libFuzzer's.
"""

import copy
import io
import json
import logging
import re
import struct
import sys
import tempfile
import time
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path

import atheris
import numpy as np

LIMITS = ("-max_total_time=150", "-timeout=10", "-rss_limit_mb=1024", "-max_len=32768")
ODD = (
    None,
    True,
    "",
    "a",
    "low",
    [],
    [1],
    [[]],
    {},
    0,
    -1,
    1,
    0.5,
    3000,
    2**64,
    1e308,
    1e-320,
    np.nan,
)
VALUES = np.random.default_rng(0).normal(size=40).round(3)


def configured(**source):
    from monitor.config import Config

    source |= {"name": "gt", "connect": "tcp://127.0.0.1:1", "sample_rate_hz": 2000}
    modes = [{"name": "low", "band_hz": [120, 180], "range_hz": [100, 220]}]
    settings = {"sources": [source | {"channels": ["a", "b"]}], "modes": modes}
    return Config.model_validate(settings | {"state_max_age_seconds": 1e10})


def edited(text, edits):
    """A JSON text with odd values put in. Each two bytes of `edits` choose a place and a value."""

    def places(node):
        for key in range(len(node)) if isinstance(node, list) else node:
            yield node, key
            if isinstance(node[key], list | dict):
                yield from places(node[key])

    document = json.loads(text)
    for place, odd in zip(edits[::2], edits[1::2], strict=False):
        found = list(places(document))
        node, key = found[place % len(found)]
        node[key] = copy.deepcopy(ODD[odd % len(ODD)])
    return json.dumps(document).encode()


def stream(layout, seeds):
    from monitor.streams.assembly import Assembler

    (source,) = configured(format=layout).sources

    def parse(data):
        assembler = Assembler(source)
        for message in data.split(b"\n\n"):
            list(assembler.take([memoryview(frame) for frame in message.split(b"\n")], 0.0))

    return parse, seeds


def headers(_folder):
    header = {"dtype": "<f4", "shape": [2, 2], "first_sample": 7, "sample_rate_hz": 2000}
    header |= {"time": 1.7e9, "operating_point": {"load": 0.5}}
    text = json.dumps(header).encode()
    message = text + b"\n" + bytes(16)
    parse, seeds = stream("array", [message, message + b"\n\ntopic\n" + message])
    return lambda data: parse(data if data[8:] else edited(text, data) + b"\n" + bytes(16)), seeds


def tags(_folder):
    values = b"\x02\x00\x02rx" + b"\x0c\x00\x00\x00\x02\x07\x00\x01\x0b" + bytes(8) + b"\x06"
    return stream("gnuradio", [struct.pack("<HBQQQ", 0x5FF0, 1, 0, 1, 0) + values + bytes(16)])


def recording(path, seeds):
    from monitor.errors import InputError
    from monitor.recordings import open_recording

    def parse(data):
        path.write_bytes(data)
        try:
            for _ in open_recording(path, rate_hz=1000 if len(data) % 2 else None).blocks():
                pass
        except InputError as error:
            # This wording covers any exception. Where no library parses, it would hide a fault.
            if re.search(r"as (text|LVM); it may be damaged \(", str(error)):
                raise

    return parse, seeds


def table(head, row, power=1):
    return (head + "".join(row.format(n, n**power / 1e3, p) for n, p in enumerate(VALUES))).encode()


def text(folder):
    seeds = [
        table("Sample rate: 1 kHz\ntime (s),p [Pa]\n", "{1},{2}\n"),
        table('("Time Step" "p" "flow-time")\n', "{0} {2} {1:.7f}\n", power=1.3),
        table("X,CH1,Start,Increment\nSequence,Volt,0,1e-3\n", "{0},{2},\n"),
        table('"TraceName";"p"\n"VUnit";"V"\n', "12:00:{1:06.3f};{2}\n").replace(b".", b","),
    ]
    return recording(folder / "input.csv", seeds)


def lvm(folder):
    segment = "Samples\t40\nTime\t09:00:00\nX0\t0\nDelta_X\t0.001\nX_Value\tp\tComment\n"
    start = b"LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\n"
    seeds = [start + 2 * table(segment, row) for row in ("\t{2}\n", "{1}\t{2}\n")]
    return recording(folder / "input.lvm", seeds)


def mat(folder):
    from scipy.io import savemat

    from monitor.recordings.formats import matlab_elements

    matlab_elements.LONG_VALUES = 32  # so that short inputs reach the reader of long arrays
    variables = {"p": VALUES, "fs": 1000, "run": {"unit": "Pa", "names": np.array(["a"], object)}}
    files = [io.BytesIO() for _ in range(3)]
    for file, options in zip(files, [{}, {"do_compression": True}], strict=False):
        savemat(file, variables, **options)
    savemat(files[2], {"p": VALUES, "fs": 1000}, format="4")
    return recording(folder / "input.mat", [file.getvalue() for file in files])


def state(folder):
    """Checksums hide an archive's content from a fuzzer, so other input edits its header."""
    from scipy.signal import lfilter

    from monitor.daemon.fitting.current import CurrentEstimates
    from monitor.daemon.fitting.succession import after_restart
    from monitor.pipeline.estimate import Alarm, Memory
    from monitor.pipeline.pipeline import Pipeline
    from monitor.storage.state import State, StateFile

    config = configured()
    blank = CurrentEstimates.blank(config, config.sources[0])
    file, pipeline = StateFile(folder, config, config.sources[0]), Pipeline(blank.plan)
    kicks = np.random.default_rng(0).normal(size=(24_000, 2))
    samples = lfilter([1], [1, -2 * 0.999 * np.cos(0.15 * np.pi), 0.999**2], kicks, axis=0)
    list(pipeline.push(samples))
    rare = {"was_unstable": [1.0], "lost": [1.0] * 3, "kappa_history": [1.0] * 4}
    memories = [replace(each, numbers=each.numbers | rare) for each in pipeline.memories()[:1]]
    memories.append(Memory("a", None, (Alarm.OVER_LIMIT,), {"breakout": [500.0, 1.0, 99.0]}))
    file.write(State(pipeline.save(), time.time(), memories))
    with np.load(file.path) as archive:
        arrays = dict(archive)

    def parse(data):
        file.path.write_bytes(data)
        if not zipfile.is_zipfile(file.path):
            header = edited(arrays["header"].tobytes(), data[:8])
            np.savez(file.path, **arrays | {"header": np.frombuffer(header, np.uint8)})
        saved = file.read()
        for unused in folder.glob("*.unused-*"):
            unused.unlink()
        try:
            restored = saved and after_restart(saved, blank)[0]
        except ValueError:  # the daemon sets the file aside
            return
        if restored:
            list(restored.push(samples[:2500]))

    return parse, [file.path.read_bytes(), bytes(2), bytes(4)]


def main():
    targets = {target.__name__: target for target in (headers, tags, text, lvm, mat, state)}
    if len(sys.argv) < 2 or sys.argv[1] not in targets:
        raise SystemExit(f"{__doc__}\nTargets: {', '.join(targets)}")
    logging.disable()
    warnings.simplefilter("error", RuntimeWarning)
    with (
        tempfile.TemporaryDirectory() as folder,
        atheris.instrument_imports(include=["monitor"], exclude=["monitor.simulation"]),
    ):
        parse, seeds = targets[sys.argv[1]](Path(folder))
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds):
            parse(seed)
            (corpus / str(number)).write_bytes(seed)
        replays = any(not argument.startswith("-") for argument in sys.argv[2:])
        atheris.Setup([sys.argv[0], *LIMITS, *sys.argv[2:], *[str(corpus)] * (not replays)], parse)
        atheris.Fuzz()


if __name__ == "__main__":
    main()

"""Time and peak memory of reading one long channel in every format.

    python -m benchmarks.reading [--seconds 3600] [--format wav ...]

Each file is written to the temporary folder, read in a new process, and removed. It is measured at
a tenth of the length too: a reader that streams takes ten times the time and no more memory.
"""

import argparse
import multiprocessing
import re
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from monitor.recordings import open_recording, write_recording

RATE_HZ = 25600
UFF_SECONDS = 600
"""pyuff's writer holds every value as a Python object, so longer files are left out."""


def one_second():
    return np.random.default_rng(0).normal(size=RATE_HZ)


def write_own(path, seconds):
    write_recording(path, [one_second()] * seconds, RATE_HZ, ["p"])


def write_csv(path, seconds):
    tails = [f"{f'{n / RATE_HZ:.7f}'[1:]},{value:.6f}\n" for n, value in enumerate(one_second())]
    with path.open("w") as file:
        file.write("time_s,p\n")
        for second in range(seconds):
            file.write(str(second).join(["", *tails]))


def write_lvm(path, seconds):
    rows = "".join(f"\t{value:.6f}\n" for value in one_second())
    with path.open("w") as file:
        file.write(f"LabVIEW Measurement\t\nDelta_X\t{1 / RATE_HZ:E}\nX_Value\tp\tComment\n")
        file.writelines([rows] * seconds)


def write_tdms(path, seconds):
    from nptdms import ChannelObject, TdmsWriter

    channel = ChannelObject("rig", "p", one_second(), {"wf_increment": 1 / RATE_HZ})
    with TdmsWriter(str(path)) as writer:
        for _ in range(seconds):
            writer.write_segment([channel])


def write_npy(path, seconds):
    np.save(path, np.tile(one_second(), seconds))


def write_hdf5(path, seconds):
    import h5py

    with h5py.File(path, "w") as file:
        file.create_dataset("p", data=np.tile(one_second(), seconds), chunks=True)


def write_mat(path, seconds):
    from scipy.io import savemat

    savemat(path, {"p": np.tile(one_second(), seconds)})


def write_flac(path, seconds):
    import soundfile

    soundfile.write(path, np.tile(one_second() / 9, seconds), RATE_HZ, "PCM_24")


def write_parquet(path, seconds):
    import pyarrow.parquet

    pyarrow.parquet.write_table(pyarrow.table({"p": np.tile(one_second(), seconds)}), path)


def write_uff(path, seconds):
    import pyuff

    values = np.tile(one_second(), seconds)
    required = {
        "rsp_node": 1,
        "rsp_dir": 1,
        "ref_node": 1,
        "ref_dir": 1,
        "orddenom_spec_data_type": 0,
    }
    function = {"type": 58, "binary": 1, "func_type": 1, "abscissa_spacing": 1} | required
    pyuff.UFF(str(path)).write_sets(
        function | {"data": values, "x": np.arange(len(values)) / RATE_HZ}
    )


WRITERS = {
    "wav": write_own,
    "flac": write_flac,
    "parquet": write_parquet,
    "npz": write_own,
    "npy": write_npy,
    "h5": write_hdf5,
    "tdms": write_tdms,
    "lvm": write_lvm,
    "csv": write_csv,
    "mat": write_mat,
    "uff": write_uff,
}


def read(path, seconds):
    """CPU seconds to open and to read, and the process's peak memory in MB."""
    start = time.process_time()
    recording = open_recording(path, rate_hz=RATE_HZ)
    opened = time.process_time()
    rows = sum(len(block) for block in recording.blocks())
    if rows != seconds * RATE_HZ:
        raise SystemExit(f"{path} gave {rows} rows")
    peak_kb = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return opened - start, time.process_time() - opened, int(peak_kb) / 1000


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seconds", type=int, default=3600)
    parser.add_argument("--format", choices=WRITERS, action="append")
    options = parser.parse_args()
    print("| Format | Signal, s | File, MB | Open, s | Read, s | Peak memory, MB |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for suffix in options.format or WRITERS:
        longest = min(options.seconds, UFF_SECONDS) if suffix == "uff" else options.seconds
        for seconds in (max(1, longest // 10), longest):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"run.{suffix}")
                in_new_process(WRITERS[suffix], path, seconds)
                size_mb = path.stat().st_size / 1e6
                open_s, read_s, peak_mb = in_new_process(read, path, seconds)
            cells = f"{seconds} | {size_mb:.0f} | {open_s:.2f} | {read_s:.2f} | {peak_mb:.0f}"
            print(f"| {suffix} | {cells} |", flush=True)


if __name__ == "__main__":
    main()

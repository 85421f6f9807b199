"""Writes the HDF5 files whose structures are too costly to build in a test. Needs h5py and NumPy."""

from pathlib import Path

import h5py
import numpy as np

folder = Path(__file__).parent
ramp = 37 * (2 * np.arange(12) + 5 * np.arange(10)[:, None]).astype("u2")

with h5py.File(folder / "dense.h5", "w", libver="latest") as file:
    file["gain"] = 4
    for number in range(60):
        file[f"link with the number {number}"] = file["gain"]
    for number in range(10):
        file.attrs[f"note {number}"] = f"text {number}"
    # This is too large for the heap's blocks.
    file.attrs["settings"] = np.bytes_('{"mode": "fast"' + " " * 4100 + "}")
    file["type"] = np.dtype([("slit", ">i2"), ("position", "f4", (2,))])
    file.create_dataset("motor", (1,), file["type"])[0] = (7, (1.5, 2.5))
    file["cooled"] = True

for name, options in {
    "single-chunk": dict(chunks=ramp.shape, compression="lzf"),
    "fixed-array": dict(chunks=(4, 5), compression="gzip", shuffle=True, fletcher32=True),
    "extensible-array": dict(chunks=(1, 1), maxshape=(30, None)),
    "chunk-tree": dict(chunks=(1, 1), maxshape=(None, None)),
}.items():
    with h5py.File(folder / f"{name}.h5", "w", libver="latest") as file:
        file.create_dataset("data", data=ramp, **options)

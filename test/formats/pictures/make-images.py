"""Writes images/ with other people's encoders: Debian's python3-tifffile, python3-pil, libtiff-tools,
libjpeg-turbo-progs and optipng.

Each holds the pattern that images.test.ts expects, moved into the range of its kind of numbers.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

folder = Path(__file__).parent / "images"


def pattern(width=40, height=24):
    y, x, channel = np.indices((height, width, 3))
    return np.clip((7 * x * x + 13 * y * y + 3 * x * y + 85 * channel) % 281 - 10, 0, 255)


def tiff(name, data, convert="", **options):
    with tempfile.NamedTemporaryFile() as plain:
        tifffile.imwrite(plain.name, data, metadata=None, **options)
        subprocess.run(["tiffcp", *convert.split(), plain.name, folder / f"{name}.tif"], check=True)


colour = pattern()
grey = colour[..., 0]
dim = (1000 + 3 * grey).astype("u2")
masked = (grey * 1e-6).astype("f4")
masked[grey == 0] = np.where(np.arange((grey == 0).sum()) % 2, np.nan, 0)

tiff("grey-8-packbits", grey.astype("u1"), "-c packbits")
tiff("grey-8-white-is-zero", (255 - grey).astype("u1"), photometric="miniswhite")
tiff("grey-16-strips", dim, "-r 5")
tiff("grey-16-big-endian-lzw-predictor", dim, "-B -c lzw:2 -r 7")
tiff("grey-16-tiles-deflate", dim, "-t -w 16 -l 16 -c zip")
tiff("grey-16-bigtiff", dim, "-8 -B")
tiff("grey-16-stack", np.stack([dim, dim * 0]), "-c zip")
tiff("grey-16-signed", (5 * grey - 600).astype("i2"), "-c zip:2")
tiff("grey-32", (70_000 + grey).astype("u4"), "-c zip:2")
tiff("grey-float-masked", masked, "-c zip")
tiff("grey-float-predictor", (grey / 7 - 3).astype("f4"), "-c zip:3")
tiff("grey-double", grey * 1e9, "-B -c lzw")
tiff("grey-long-lzw", pattern(128, 96)[..., 0].astype("u1"), "-c lzw -r 96")
tiff("mask-1", grey > 127, photometric="minisblack")
tiff("colour-8-lzw-predictor", colour.astype("u1"), "-c lzw:2")
tiff("colour-8-planes", colour.astype("u1"), "-p separate -r 8")
tiff("colour-8-alpha", np.dstack([colour, grey * 0 + 255]).astype("u1"), "-c zip")
tiff("colour-16", (colour * 16).astype("u2"), "-c zip")
levels = np.arange(256)
tiff("palette", grey.astype("u1"), colormap=(np.stack([levels, 255 - levels, levels * 0]) * 257).astype("u2"))
tiff("jpeg-inside", grey.astype("u1"), "-c jpeg -r 24")
Image.fromarray(dim).save(folder / "grey-16.png", optimize=True)
Image.fromarray(colour.astype("u1")).save(folder / "as-it-is.png")
Image.fromarray(grey.astype("u1")).save(folder / "as-it-is.jpg")

# The ramp of ../example.ts, in the codings that the tests cannot write themselves.
y, x = np.indices((24, 40))
ramp = Image.fromarray(np.dstack([2 * x + 5 * y, 40 + 2 * x + 4 * y, 200 - 5 * y]).astype("u1"))
ramp.save(folder / "lossy-baseline.jpg", quality=95, optimize=True)
ramp.transpose(Image.Transpose.ROTATE_90).save(folder / "lossy-on-its-side.jpg", quality=95, optimize=True)
progressive = ["jpegtran", "-progressive", "-restart", "2B", "-outfile", folder / "lossy-progressive.jpg"]
subprocess.run([*progressive, folder / "lossy-baseline.jpg"], check=True)
tiff("lossy-tiles", np.array(ramp), "-c jpeg:95 -t -w 16 -l 16")
ramp.quantize(256).save(folder / "shown-interlaced.png")
subprocess.run(["optipng", "-quiet", "-nx", "-i1", folder / "shown-interlaced.png"], check=True)

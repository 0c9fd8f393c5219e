"""Runs the examples of the manual's pages.

In a page, a block of ``python`` is an example, and a block of ``text`` straight after it is what
it prints. ``python -m tests.docs.examples`` writes that output anew, and redraws the pictures.
It needs the public recordings.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib as mpl
from PIL import Image

ROOT = Path(__file__).parents[2]
IMAGES = ROOT / "docs" / "images"
PAGES = [
    "docs/statistics.md",
    "README.md",
    "docs/guide.md",
    "docs/options.md",
    "docs/cutting.md",
    "docs/screening.md",
]

_EXAMPLE = re.compile(r"(```python\n(?P<code>.*?)```\n)(\n```text\n.*?```\n)?", re.DOTALL)
_WIDTH_IN_PIXELS = 1000


def with_fresh_output(text, data, folder):
    """The page with what its examples print today. They run in order, and write to `folder`."""
    shutil.copy(data / "labs" / "10_spikes-1.mat", folder)
    names = {}

    def run(example):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(example["code"], names)
        lines = "".join(f"{line.rstrip()}\n" for line in printed.getvalue().splitlines())
        return example[1] + (f"\n```text\n{lines}```\n" if lines else "")

    with contextlib.chdir(folder):
        return _EXAMPLE.sub(run, text)


def pictures_of(text):
    """The names of the files in docs/images that a page shows."""
    return set(re.findall(r"images/([\w-]+\.png)", text))


def _shrink(source, target):
    with Image.open(source) as picture:
        picture.thumbnail((_WIDTH_IN_PIXELS, 2 * _WIDTH_IN_PIXELS), Image.Resampling.LANCZOS)
        # The octree keeps rare colours, such as those of a few spikes.
        small = picture.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    # It also averages white with its neighbours, which would show as a grey background.
    small.putpalette([255 if value > 250 else value for value in small.getpalette()])
    small.save(target, optimize=True)


def main():
    data = Path(os.environ["ELEPHANT_METRICSPACE_DATA"])
    mpl.rcParams.update({"backend": "agg", "savefig.dpi": 150})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        demo = [sys.executable, "-m", "elephant_metricspace", "demo", "--output", folder / "demo"]
        subprocess.run(demo, check=True)
        for page in PAGES:
            text = with_fresh_output((ROOT / page).read_text("utf-8"), data, folder)
            (ROOT / page).write_text(text, "utf-8")
            for picture in pictures_of(text):
                _shrink(folder / picture, IMAGES / picture)


if __name__ == "__main__":
    main()

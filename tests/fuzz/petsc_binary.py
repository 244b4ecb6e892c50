"""Writes the seeds of the petsc_binary target into the folder given: two Vecs, alone or after their DMDA."""
import itertools
import sys
from pathlib import Path

import numpy as np

POINTS = np.stack(np.meshgrid(np.arange(5), np.arange(4)), -1)

for i, (integer, real, placed) in enumerate(itertools.product((">i4", ">i8"), (">f4", ">f8"), (None, 0, 1))):
    vec = np.array([1211214, POINTS.size], integer).tobytes() + POINTS.astype(real).tobytes()
    seed = 2 * vec
    if placed is not None:
        seed = (np.array([1211221], integer).tobytes() + b"da".ljust(256, b"\0")
                + np.array([2, 5, 4, 1, 2, 1], integer).tobytes()
                + np.array([0, 0, 0, 1, placed], ">i4").tobytes() + placed * vec + seed)
    (Path(sys.argv[1]) / f"{i}.bin").write_bytes(seed)

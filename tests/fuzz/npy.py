"""Writes the seeds of the npy target into the folder given: each rank, order, version and kind of value."""
import sys
from pathlib import Path

import numpy as np

SEEDS = [((4, 5, 2), "<f8", "C", 1), ((3, 4, 4, 4), ">f4", "F", 2), ((2, 4, 4, 2), "<f2", "C", 3),
         ((4, 1, 5, 3), ">i2", "C", 1), ((2, 3, 1, 4, 4), "?", "F", 1), ((5, 4, 4, 3), "u8", "C", 1)]

for i, (shape, kind, order, version) in enumerate(SEEDS):
    with open(Path(sys.argv[1]) / f"{i}.npy", "wb") as file:
        np.lib.format.write_array(file, np.arange(np.prod(shape)).reshape(shape).astype(kind, order), (version, 0))

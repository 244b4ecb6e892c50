"""Writes the seeds of the stl target into the folder given: small solids, whole, holed, nested and touching."""
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from meshes import binary, box, octahedron, sphere, text  # noqa: E402

SEEDS = {
    "cube": binary(box(0, 1), b"solid cube"),
    "holed": binary(sphere(1)[3:]),
    "hollow": binary(np.concatenate([box(0, 4), box(1, 3)[:, ::-1]])),
    "touching": binary(np.concatenate([box(0, 1), box([1, 0, 0], [2, 1, 1])])) + b"trailing",
    "text": text(octahedron(), octahedron()[:, ::-1] / 2).replace("000000e+00", "").encode(),
    "wide": text(octahedron()[1:]).replace(".", ",").upper().encode("utf-16"),
}
for name, content in SEEDS.items():
    (Path(sys.argv[1]) / name).write_bytes(content)

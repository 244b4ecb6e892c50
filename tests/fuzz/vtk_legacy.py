"""Writes the seeds of the vtk_legacy target into the folder given: every kind of block, as text and as binary."""
import itertools
import sys
from pathlib import Path

import numpy as np

# A block is its lines, then the count and the type of its values.
GRIDS = [[("DATASET STRUCTURED_POINTS\nDIMENSIONS 5 5 1\nORIGIN 0 1 2\nSPACING 1 -0.5 1", 0, "f4")],
         [("DATASET RECTILINEAR_GRID\nFIELD f 1\nTIME 1 1 double", 1, "f8"),
          ("DIMENSIONS 5 1 5\nX_COORDINATES 5 float", 5, "f4"), ("Y_COORDINATES 1 int", 1, "i4"),
          ("Z_COORDINATES 5 double", 5, "f8")],
         [("DATASET STRUCTURED_GRID\nDIMENSIONS 5 5 1\nPOINTS 25 float", 75, "f4")]]
DATA = [[("POINT_DATA 25\nSCALARS in%20body unsigned_char 1\nLOOKUP_TABLE own", 25, "u1"),
         ("LOOKUP_TABLE own 2", 8, "u1"), ("VECTORS velocity float", 75, "f4"),
         ("METADATA\nINFORMATION 0\n\nCOLOR_SCALARS c 1", 25, "u1")],
        [("CELL_DATA 16\nFIELD f 4\nu 1 16 short", 16, "i2"), ("title 1 1 string\n\xc3abc", 0, "u1"),
         ("NULL_ARRAY\nv 1 16 long", 16, "i8"), ("TEXTURE_COORDINATES t 2 char", 32, "i1")]]

for i, (grid, data, form) in enumerate(itertools.product(GRIDS, DATA, ("ASCII", "BINARY"))):
    seed = f"# vtk DataFile Version 3.0\ntitle\n{form}\n".encode()
    for lines, count, kind in grid + data:
        values = np.arange(count).astype(">" + kind)
        if "\nPOINTS" in lines:
            values = np.indices((5, 5, 1)).T.ravel().astype(">f4")
        seed += lines.encode("latin-1") + b"\n"
        seed += (values.tobytes() if form == "BINARY" else " ".join(map(str, values)).encode()) + b"\n"
    (Path(sys.argv[1]) / f"{i}.vtk").write_bytes(seed)

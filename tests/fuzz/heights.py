"""Writes the seeds of the heights target into the folder given: a small terrain in each format."""
import sys
from pathlib import Path

ESRI = "ncols 3\nnrows 3\nxllcorner -.5\nyllcenter 0\ncellsize 1\nNODATA_value -1\n1 2 3\n4 5.5 6\n7 8 9e0\n"
CORNERS = ["0 0 0", "2 0 1", "2 2 1", "0 0 0", "2 2 1", "0 2 3"]
SEEDS = {
    "esri": ESRI,
    "holed": ESRI.replace("5.5", "-1").replace("cellsize 1", "dx 1\ndy 1,5").replace(".", ","),
    "grid": "y,x,z\n" + "".join(f"{j},{i},{i * j}\n" for i in range(3) for j in range(3)),
    "profile": "# x height\n2 1\n0 0.5\n1 3\n",
    "scattered": "".join(f"{p * 0.618 % 2:.2f} {p * 0.05:.2f} {p % 3}\n" for p in range(41)),
    "stl": "solid\n" + "".join("facet normal 0 0 1\nouter loop\n" + "".join(f"vertex {v}\n" for v in CORNERS[t:t + 3])
                               + "endloop\nendfacet\n" for t in (0, 3)) + "endsolid\n",
}
for name, content in SEEDS.items():
    (Path(sys.argv[1]) / name).write_text(content)

#!/usr/bin/env python3
"""Writes the geometry of the shipped cases: hill.asc and bent_pipe.stl."""
import argparse
from pathlib import Path

import numpy as np


def write_hill(path: Path) -> None:
    """A round hill, 300 m high, in 3 km by 2 km of plain. The rows run from north to south."""
    x, y = np.meshgrid(np.arange(0, 3001, 50), np.arange(2000, -1, -50))
    heights = 300 * np.exp(-((x - 1500) ** 2 + (y - 1000) ** 2) / 400 ** 2)
    header = f"ncols {x.shape[1]}\nnrows {x.shape[0]}\nxllcenter 0\nyllcenter 0\ncellsize 50"
    np.savetxt(path, heights.round(1), "%g", header=header, comments="")


def write_bent_pipe(path: Path) -> None:
    """An open tube of radius 0.5. It enters at x = 0, bends around a radius of 1.5, and leaves at y = 3.5."""
    bend = np.r_[0, np.linspace(0, np.pi / 2, 13), np.pi / 2][:, None]
    around = np.linspace(0, 2 * np.pi, 25)
    reach = 1.5 + 0.5 * np.cos(around)
    rings = np.stack(np.broadcast_arrays(1.25 + reach * np.sin(bend), 2.25 - reach * np.cos(bend),
                                         0.5 * np.sin(around)), -1)
    rings[0, :, 0], rings[-1, :, 1] = 0, 3.5
    a, b, c, d = rings[:-1, :-1], rings[:-1, 1:], rings[1:, 1:], rings[1:, :-1]
    corners = np.stack([a, b, c, a, c, d], 2).reshape(-1, 3, 3)
    facets = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = corners
    path.write_bytes(b"A bent pipe".ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="such as options/cases")
    folder = parser.parse_args().folder
    write_hill(folder / "hill.asc")
    write_bent_pipe(folder / "bent_pipe.stl")

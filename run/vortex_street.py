#!/usr/bin/python3
"""Runs the example channel.c at Re 100, and draws its vortex street and its forces beside the benchmark's values.

    run/vortex_street.py --channel build/run/examples/channel --output vortex_street.png"""
import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from drawing import save
from fields import Array

LENGTH, HEIGHT, DIAMETER, CENTER = 2.2, 0.41, 0.1, (0.2, 0.2)
# Schaefer and Turek (1996), case 2D-2: the intervals for the largest coefficients.
BENCHMARK = {"drag": (3.22, 3.24), "lift": (0.99, 1.01)}


def simulate(channel: Path, cells: int, end_time: float) -> tuple[Array, Array]:
    """Rows of time, drag and lift; and the last vorticity."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "vorticity")
        options = f"-cells {cells} -speed 1 -end_time {end_time} -print_every 2 -output".split()
        done = subprocess.run([channel.resolve(), *options, path], stdout=subprocess.PIPE, text=True)
        if done.returncode:
            sys.exit(f"{channel} failed")
        shape = round(cells * HEIGHT / DIAMETER), round(cells * LENGTH / DIAMETER)
        vorticity = np.frombuffer(path.read_bytes()[-8 * shape[0] * shape[1]:], ">f8").reshape(shape)
    rows = [line.split()[1::2] for line in done.stdout.splitlines() if line.startswith("time")]
    return np.array(rows, float), vorticity


def draw_force(axes: Axes, name: str, times: Array, values: Array) -> None:
    low, high = BENCHMARK[name]
    axes.axhspan(low, high, color="C1", alpha=0.35, linewidth=0, label=f"benchmark's peak: {low} to {high}")
    axes.plot(times, values, label=f"peak: {values.max():.3f}")
    axes.set(xlabel="time", title=f"{name} coefficient", xlim=(times[0], times[-1]))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), ncol=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--channel", type=Path, required=True, help="the compiled example")
    parser.add_argument("--output", type=Path, default=Path("vortex_street.png"))
    parser.add_argument("--cells", type=int, default=20, help="per diameter; a multiple of 10")
    parser.add_argument("--end-time", type=float, default=8)
    arguments = parser.parse_args()

    history, vorticity = simulate(arguments.channel, arguments.cells, arguments.end_time)
    times, drags, lifts = history[history[:, 0] > 7 / 8 * arguments.end_time].T
    figure = Figure(figsize=(10, 5.2), layout="constrained")
    axes = figure.subplot_mosaic([["street", "street"], ["drag", "lift"]])
    axes["street"].imshow(vorticity, origin="lower", extent=(0, LENGTH, 0, HEIGHT), cmap="RdBu_r", vmin=-30, vmax=30)
    axes["street"].add_patch(Circle(CENTER, DIAMETER / 2, color="0.35"))
    axes["street"].set_title(f"vorticity at Re 100, with {arguments.cells} cells per diameter")
    draw_force(axes["drag"], "drag", times, drags)
    draw_force(axes["lift"], "lift", times, lifts)
    save(figure, arguments.output, 90)


if __name__ == "__main__":
    main()

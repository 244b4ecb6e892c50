#!/usr/bin/python3
"""Runs the cases in options/cases, redraws the paper's figures, and sets its method beside the exact one.

    run/figures.py --solenoid build/solenoid --output build/demo"""
import argparse
import tempfile
from pathlib import Path
from typing import Callable

import h5py
import numpy as np
from matplotlib.figure import Figure

import fields
from drawing import draw_magnitude, draw_signed, draw_velocity, outline_box, panels, save
from fields import Field

BOUNDARIES = ("dirichlet", "periodic")


class Runs:
    """The command's results, each computed once."""

    def __init__(self, command: str, folder: Path, size: int):
        self.command, self.folder, self.size = command, folder, size

    def field(self, name: str, verb: str, *options: object) -> Field:
        path = self.folder / f"{name}_{verb}.h5"
        if not path.exists():
            summary = fields.run(self.command, verb, *options, "-output", path, "-output_divergence")
            if verb == "project":
                print(f"{name:30} {summary['scheme']} divergence {summary['divergence_before']:.4e} -> "
                      f"{summary['divergence_after']:.4e}", flush=True)
        return fields.read_hdf5(path).plane()

    def case(self, name: str, verb: str = "project", *options: str) -> Field:
        resize = ["-grid_size", ",".join([str(self.size)] * (3 if "cube" in name else 2))] if self.size else []
        return self.field(name, verb, "-case", name, *resize, *options)


def chandrasekhar_reid(runs: Runs) -> Figure:
    figure, axes = panels(2, 3)
    for row, boundary in enumerate(BOUNDARIES):
        name = f"chandrasekhar_reid_{boundary}"
        before, after = runs.case(name, "check"), runs.case(name, "project", "-output_extended")
        extended = fields.read_hdf5(runs.folder / f"{name}_project.h5", "extended")
        # The faint flow in the margin would get as many streamlines as the vortex.
        extended.velocity[np.linalg.norm(extended.velocity, axis=-1) < 1e-3] = 0
        draw_velocity(axes[3 * row], extended, f"{boundary}: the result in its margin")
        outline_box(axes[3 * row], after)
        draw_magnitude(axes[3 * row + 1], before, before.divergence, "|divergence| before")
        draw_signed(axes[3 * row + 2], after, after.divergence, "divergence after")
    figure.suptitle("The modified Chandrasekhar-Reid flow")
    return figure


def moving_body(runs: Runs, body: str, title: str) -> Figure:
    figure, axes = panels(2, 3)
    before = runs.case(f"{body}_dirichlet", "check")
    draw_velocity(axes[0], before, "input", top=1)
    close = before.middle(0.25)
    draw_signed(axes[3], close, close.divergence, "divergence, close up")
    for column, boundary in enumerate(BOUNDARIES, 1):
        after = runs.case(f"{body}_{boundary}")
        draw_velocity(axes[column], after, boundary, top=1)
        draw_signed(axes[3 + column], after, after.divergence, "divergence")
    figure.suptitle(title)
    return figure


def square_edges(runs: Runs) -> Figure:
    figure, (left, top) = panels(1, 2, 5.4, 3.8)
    for name, style in (("dirichlet", "o-"), ("periodic", "s--"), ("exact", ":")):
        field = runs.case(f"square_{name}")
        assert field.mask is not None
        rows, columns = (np.flatnonzero(field.mask.any(axis)) for axis in (1, 0))
        x, y = field.axes[0][columns], field.axes[1][rows]
        error = field.velocity - [1, 0]
        for c, component in enumerate("uv"):
            look = {"color": f"C{c}", "markersize": 3, "label": f"{component}, {name}"}
            left.plot(y - y[0], error[rows, columns[0], c], style, **look)
            top.plot(x - x[0], error[rows[-1], columns, c], style, **look)
    left.set(title="left edge", xlabel="$y - y_0$", ylabel="velocity minus the square's own")
    top.set(title="upper edge", xlabel="$x - x_0$")
    top.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    figure.suptitle("The error along the square's edges")
    return figure


def methods(runs: Runs) -> Figure:
    """Above, the paper's square. Below, a cylinder in a stream on nodes, where a staircase does the most harm."""
    figure, axes = panels(2, 3, 3.7, 3.3)
    for panel, name, method in zip(axes, ("square_dirichlet", "square_exact"), ("kinematic", "exact")):
        field = runs.case(name)
        assert field.divergence is not None
        draw_velocity(panel, field.middle(0.4), f"{method}: divergence {np.abs(field.divergence).max():.0e}", top=1)
        axes[2].plot(field.axes[0], field.velocity[len(field.axes[1]) // 2, :, 0], label=method)
    axes[2].axhline(1, color="crimson", linewidth=0.8, linestyle=":", label="the square's")
    axes[2].set(title="u along the centre line", xlim=axes[0].get_xlim(), ylim=(0, 1.45))
    axes[2].legend(loc="upper left", fontsize=9)

    stream = "-flow uniform -grid_size 97,97 -domain -1,1 -bc unbounded -body_shape ball -body_radius 0.25".split()
    for panel, choice in zip(axes[3:], ("-surface staircase", "-surface cut", "-layer_cells 4")):
        field = runs.field(f"cylinder_{choice.split()[1]}", "project", *stream, *choice.split()).middle(0.55)
        image = panel.pcolormesh(*field.axes, np.linalg.norm(field.velocity, axis=-1), vmin=0, vmax=2.4)
        panel.set(title=choice, aspect="equal")
    figure.colorbar(image, label="speed")
    return figure


def other_cases(runs: Runs) -> Figure:
    figure, axes = panels(1, 2, 6.5, 3.6)
    axes[0].get_gridspec().set_width_ratios([3, 1])
    draw_velocity(axes[0], runs.case("channel_cylinder"), "a cylinder in a channel", density=1.4)
    draw_velocity(axes[1], runs.case("spinning_ellipse"), "a spinning ellipse")
    return figure


def before_after(runs: Runs) -> Figure:
    """A row of vortices, spoilt by sources and sinks as a measurement or an interpolation might be, and with a
    body put into it."""
    x, y = np.linspace(0, 3, 181), np.linspace(0, 2, 121)
    px, py = np.meshgrid(x, y)
    u, v = np.sin(np.pi * px) * np.cos(np.pi * py), -np.cos(np.pi * px) * np.sin(np.pi * py)
    for cx, cy, strength in ((0.55, 1.45, 6), (1.5, 0.55, -6), (2.4, 1.4, -5), (2.45, 0.5, 4), (1.45, 1.5, 3)):
        bump = strength * np.exp(-((px - cx) ** 2 + (py - cy) ** 2) / 0.05)
        u, v = u + (px - cx) * bump, v + (py - cy) * bump
    spoilt = runs.folder / "vortices.h5"
    with h5py.File(spoilt, "w") as file:
        file["velocity"], file["x"], file["y"] = np.stack([u, v], -1), x, y

    figure, axes = panels(1, 2, 5.2, 3.2)
    body = "-body_shape ellipsoid -body_center 1.9,1 -body_radius 0.3,0.14 -body_angle 25 -surface cut".split()
    for panel, verb, title in zip(axes, ("check", "project"), ("before", "after")):
        field = runs.field("vortices", verb, "-input", spoilt, "-bc", "open", *body)
        assert field.mask is not None
        draw_signed(panel, field, field.divergence, f"divergence {title}", top=14)
        flow = [np.ma.masked_where(field.mask, field.velocity[..., c]) for c in range(2)]
        panel.streamplot(x, y, *flow, color="0.15", linewidth=0.6, arrowsize=0.7, density=(1.5, 1))
        panel.contourf(x, y, field.mask, [0.5, 1.5], colors="0.6", zorder=3)
    return figure


FIGURES: dict[str, Callable[[Runs], Figure]] = {
    "chandrasekhar_reid": chandrasekhar_reid,
    "square": lambda runs: moving_body(runs, "square", "A square starts to move in still fluid"),
    "square_edges": square_edges,
    "cube": lambda runs: moving_body(runs, "cube", "A cube starts to move in still fluid: the middle plane"),
    "methods": methods,
    "other_cases": other_cases,
    "before_after": before_after,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--solenoid", default=fields.default_command(), help="the command")
    parser.add_argument("--output", type=Path, default=Path("figures"), help="the folder for the pictures")
    parser.add_argument("--size", type=int, default=0, help="points per axis, for a quick look (default: each case's)")
    parser.add_argument("--only", choices=FIGURES, nargs="+", default=list(FIGURES), help="the figures to draw")
    parser.add_argument("--dpi", type=int, default=110)
    arguments = parser.parse_args()

    arguments.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=arguments.output) as folder:
        runs = Runs(arguments.solenoid, Path(folder), arguments.size)
        for name in arguments.only:
            save(FIGURES[name](runs), arguments.output / f"{name}.png", arguments.dpi)


if __name__ == "__main__":
    main()

#!/usr/bin/python3
"""Draws a field file: its speed and streamlines, and its divergence, vorticity, streamfunction and potential if it
holds them. With --before it draws the input, the result and what was removed.

    %(prog)s clean.h5 --output clean.png
    %(prog)s clean.h5 --before field.vec --output picture.png

Options that are not listed here, such as -input_fields, go to the solenoid command, which then reads the file. With
--before they are for that file, and for the result only if it is the same kind of file."""
import argparse
import math
from pathlib import Path
from typing import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import drawing
import fields
from fields import Field

EXTRAS: dict[str, Callable[..., None]] = {
    "divergence": drawing.draw_signed, "vorticity": drawing.draw_signed,
    "streamfunction": drawing.draw_contours, "potential": drawing.draw_contours}


def lay_out(field: Field, count: int) -> tuple[Figure, list[Axes]]:
    """A column for a wide field, and otherwise rows of three at most."""
    x, y = field.axes
    if x[-1] - x[0] > 1.8 * (y[-1] - y[0]):
        return drawing.panels(count, 1, 9, 3.3)
    figure, axes = drawing.panels(math.ceil(count / 3), min(count, 3), 5.8, 4.4)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def compare(before: Field, after: Field) -> tuple[Field, Field]:
    """The input without its gaps, and what was removed from it, on the result's grid."""
    same_grid = before.velocity.shape == after.velocity.shape and all(
        np.allclose(x, other, rtol=0, atol=0.1 * np.diff(x).min()) for x, other in zip(before.axes, after.axes))
    gaps = after.gaps if same_grid and after.gaps is not None else before.gaps
    velocity = before.velocity if gaps is None else np.where((gaps == fields.GAP)[..., None], np.nan, before.velocity)
    before = Field(before.axes, velocity, after.mask if same_grid else None, gaps=gaps)
    removed = (velocity if same_grid else before.velocity_at(*after.axes)) - after.velocity
    return before, Field(after.axes, removed, after.mask, gaps=after.gaps)


def usual_top(field: Field) -> float:
    """The top speed but for a few stray vectors."""
    speed = np.linalg.norm(field.velocity, axis=-1)
    if field.gaps is not None:
        speed = speed[field.gaps == 0]
    speed = speed[np.isfinite(speed)]
    return float(np.percentile(speed, 99)) if speed.size else 0


def draw_comparison(axes: list[Axes], before: Field, after: Field, names: list[str]) -> None:
    """All three on one scale, unless what was removed would be too small to see."""
    before, removed = compare(before, after)
    top = usual_top(after) or usual_top(before) or 1
    zoom = top / (usual_top(removed) or top)
    zoom = float(f"{zoom:.1g}") if zoom > 5 else 1
    drawing.draw_arrows(axes[0], before, f"before: {names[0]}", top)
    drawing.draw_arrows(axes[1], after, f"after: {names[1]}", top)
    drawing.draw_arrows(axes[2], removed, "removed" + f", magnified {zoom:g} times" * (zoom > 1), top / zoom)
    for panel, field in zip(axes, (before, after, removed)):
        drawing.mark_gaps(panel, field)
    if axes[0].get_legend_handles_labels()[0]:
        axes[0].legend(loc="lower right", bbox_to_anchor=(1, 1.05), ncols=2, frameon=False, fontsize="small")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
                                     allow_abbrev=False)
    parser.add_argument("file", type=Path)
    parser.add_argument("--before", type=Path, help="the input that the file was made from")
    parser.add_argument("--output", type=Path, help="the picture (default: the file's name with .png)")
    parser.add_argument("--normal", choices="xyz", default="z", help="the axis that a 3D field is cut across")
    parser.add_argument("--index", type=int, help="the plane along that axis (default: the middle one)")
    parser.add_argument("--solenoid", default=fields.default_command(), help="the command")
    arguments, options = parser.parse_known_args()

    path, earlier = arguments.file, arguments.before
    takes_options = not earlier or path.suffix == earlier.suffix and not fields.is_native(path)
    whole = fields.read(path, arguments.solenoid, options if takes_options else [])
    normal = "xyz".index(arguments.normal) if len(whole.axes) == 3 else 2
    if arguments.index is not None and not (len(whole.axes) == 3 and 0 <= arguments.index < len(whole.axes[normal])):
        parser.error(f"the field has no plane {arguments.index} along {arguments.normal}")
    field = whole.plane(normal, arguments.index)

    extras = {name: values for name, values in field.extras().items() if name in EXTRAS}
    names = [one.name.replace("$", r"\$") for one in (earlier, path) if one]
    figure, axes = lay_out(field, (3 if earlier else 1) + len(extras))
    if earlier:
        before = fields.read(earlier, arguments.solenoid, options)
        if len(before.axes) != len(whole.axes):
            parser.error(f"{earlier} is {len(before.axes)}D and {path} is {len(whole.axes)}D: give the result's input")
        index = whole.nearest_plane(before, normal, arguments.index)
        draw_comparison(axes, before.plane(normal, index), field, names)
    else:
        drawing.draw_velocity(axes[0], field, names[0], density=1.3)
    for panel, (name, values) in zip(axes[len(axes) - len(extras):], extras.items()):
        EXTRAS[name](panel, field, values, name)
    horizontal, vertical = (name for name in "xyz" if name != "xyz"[normal])
    for panel in axes:
        panel.set(xlabel=horizontal, ylabel=vertical)
    drawing.save(figure, arguments.output or path.with_suffix(".png"))


if __name__ == "__main__":
    main()

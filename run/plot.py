#!/usr/bin/python3
"""Draws a field file: its speed and streamlines, and its divergence and vorticity if it holds them.

    run/plot.py clean.h5 --output clean.png

Options that are not listed here, such as -input_fields, go to the solenoid command, which then reads the file."""
import argparse
from pathlib import Path

import drawing
import fields


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
                                     allow_abbrev=False)
    parser.add_argument("file", type=Path)
    parser.add_argument("--output", type=Path, help="the picture (default: the file's name with .png)")
    parser.add_argument("--normal", choices="xyz", default="z", help="the axis that a 3D field is cut across")
    parser.add_argument("--index", type=int, help="the plane along that axis (default: the middle one)")
    parser.add_argument("--solenoid", default=fields.default_command(), help="the command")
    arguments, options = parser.parse_known_args()

    whole = fields.read(arguments.file, arguments.solenoid, options)
    normal = "xyz".index(arguments.normal) if len(whole.axes) == 3 else 2
    if arguments.index is not None and not (len(whole.axes) == 3 and 0 <= arguments.index < len(whole.axes[normal])):
        parser.error(f"the field has no plane {arguments.index} along {arguments.normal}")
    field = whole.plane(normal, arguments.index)

    extras = {name: values for name in ("divergence", "vorticity") if (values := getattr(field, name)) is not None}
    x, y = field.axes
    if x[-1] - x[0] > 1.8 * (y[-1] - y[0]):
        figure, axes = drawing.panels(1 + len(extras), 1, 9, 3.3)
    else:
        figure, axes = drawing.panels(1, 1 + len(extras), 5.8, 4.4)
    drawing.draw_velocity(axes[0], field, arguments.file.name.replace("$", r"\$"), density=1.3)
    for panel, (name, values) in zip(axes[1:], extras.items()):
        drawing.draw_signed(panel, field, values, name)
    horizontal, vertical = (name for name in "xyz" if name != "xyz"[normal])
    for panel in axes:
        panel.set(xlabel=horizontal, ylabel=vertical)
    drawing.save(figure, arguments.output or arguments.file.with_suffix(".png"))


if __name__ == "__main__":
    main()

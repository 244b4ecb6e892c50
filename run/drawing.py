"""The panels that the plotting scripts share."""
import sys
from pathlib import Path
from typing import Optional

import numpy as np
from matplotlib import colors, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fields import GAP, OUTLIER, Array, Field

rcParams.update({"font.size": 10, "axes.titlesize": 11, "legend.frameon": False})
ARROWS = 40


def panels(rows: int, columns: int, width: float = 4.7, height: float = 3.6) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width * columns, height * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def save(figure: Figure, path: Path, dpi: int = 110) -> None:
    try:
        figure.savefig(path, dpi=dpi, bbox_inches="tight")
    except (OSError, ValueError) as error:
        sys.exit(f"cannot write {path}: {error}")
    print(f"Wrote {path}")


def paint(axes: Axes, field: Field, values: Array, label: str, **style: object) -> None:
    x, y = field.axes
    image = axes.pcolormesh(x, y, values, shading="nearest", rasterized=True, **style)
    width = 0.045 * min(1, (y[-1] - y[0]) / (x[-1] - x[0]))
    axes.figure.colorbar(image, cax=axes.inset_axes([1 + 0.7 * width, 0, width, 1]), label=label, format="%.3g")
    axes.set(aspect="equal", xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))


def outline_bodies(axes: Axes, field: Field, color: str) -> None:
    if field.mask is not None and field.mask.any() and not field.mask.all():
        axes.contour(*field.axes, field.mask != 0, levels=[0.5], colors=color, linewidths=1.2)


def outline_box(axes: Axes, field: Field) -> None:
    """Marks a field's own box on a picture of the extended one."""
    x, y = field.axes
    axes.add_patch(Rectangle((x[0], y[0]), x[-1] - x[0], y[-1] - y[0], fill=False, edgecolor="black", linestyle="--"))


def streamlines(axes: Axes, field: Field, density: float) -> None:
    """Matplotlib wants even steps, so the field is resampled first."""
    x, y = field.axes
    even_x, even_y = np.linspace(x[0], x[-1], len(x)), np.linspace(y[0], y[-1], len(y))
    u, v = np.moveaxis(field.velocity_at(even_x, even_y), -1, 0)
    aspect = float(np.clip((y[-1] - y[0]) / (x[-1] - x[0]), 0.5, 2))
    axes.streamplot(even_x, even_y, u, v, color="0.2", linewidth=0.55, arrowsize=0.7,
                    density=(density, density * aspect))


def draw_velocity(axes: Axes, field: Field, title: str, top: Optional[float] = None, density: float = 1) -> None:
    speed = np.linalg.norm(field.velocity, axis=-1)
    paint(axes, field, speed, "speed", cmap="GnBu", norm=colors.PowerNorm(0.6, 0, top or np.nanmax(speed) or 1))
    streamlines(axes, field, density)
    outline_bodies(axes, field, "crimson")
    axes.set_title(title)


def draw_arrows(axes: Axes, field: Field, title: str, top: float) -> None:
    """The speed, and at most ARROWS vectors along each axis. One of the speed `top` is two of their steps long, and a
    faster one is cut to that."""
    (x, y), speed = field.axes, np.linalg.norm(field.velocity, axis=-1)
    paint(axes, field, speed, "speed", cmap="GnBu", vmin=0, vmax=top)
    step = max(x[-1] - x[0], y[-1] - y[0]) / min(ARROWS, max(len(x), len(y)))
    columns, rows = (np.unique(abs(axis[:, None] - np.arange(axis[0], axis[-1] + step / 2, step)).argmin(0))
                     if len(axis) > ARROWS else np.arange(len(axis)) for axis in (x, y))
    shown = (field.velocity / np.maximum(speed / top, 1)[..., None])[np.ix_(rows, columns)]
    axes.quiver(x[columns], y[rows], shown[..., 0], shown[..., 1], angles="xy", scale_units="xy",
                scale=top / (2 * step), units="xy", width=0.09 * step, minlength=0, color="0.1")
    outline_bodies(axes, field, "crimson")
    axes.set_title(title)


def mark_gaps(axes: Axes, field: Field) -> None:
    x, y = np.meshgrid(*field.axes)
    size = float(np.clip(170 / max(x.shape), 1.5, 6))
    for kind, name, marker, color in ((GAP, "gaps", "x", "darkorange"), (OUTLIER, "outliers", "o", "crimson")):
        if field.gaps is not None and (at := field.gaps == kind).any():
            axes.plot(x[at], y[at], marker, color=color, markersize=size, markeredgewidth=0.7, fillstyle="none",
                      label=f"{name}: {at.sum()}")


def draw_contours(axes: Axes, field: Field, values: Array, title: str) -> None:
    """A streamfunction or a potential."""
    limit = 1.3 * float(np.abs(values).max()) or 1  # pale enough for the lines
    paint(axes, field, values, "", cmap="PuOr_r", vmin=-limit, vmax=limit)
    if np.ptp(values) > 0:
        axes.contour(*field.axes, values, levels=20, colors="0.15", linewidths=0.6, linestyles="solid")
    outline_bodies(axes, field, "crimson")
    axes.set_title(title)


def draw_signed(axes: Axes, field: Field, values: Optional[Array], title: str, top: Optional[float] = None) -> None:
    """A divergence or a vorticity, with its largest magnitude in the title."""
    assert values is not None
    peak = float(np.nanmax(np.abs(values)))
    limit = top or peak or 1
    paint(axes, field, values, "", cmap="RdBu_r", vmin=-limit, vmax=limit)
    axes.set_title(f"{title}: max {peak:.3g}")


def draw_magnitude(axes: Axes, field: Field, values: Optional[Array], title: str, decades: float = 4) -> None:
    """The same on a logarithmic scale, for a divergence that sits in a few nodes."""
    assert values is not None
    peak = float(np.abs(values).max())
    high = peak or 1
    low = high / 10 ** decades
    paint(axes, field, np.maximum(np.abs(values), low), "", cmap="magma_r", norm=colors.LogNorm(low, high))
    axes.set_title(f"{title}: max {peak:.3g}")

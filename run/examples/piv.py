"""Writes made-up PIV exports into the current folder, for the tutorial in docs/measurement.md.

The flow is four vortices in a stream. Each export has noise of 0.1 m/s, three holes, and 3% of stray vectors.

    piv.txt                       one field
    true.txt                      the same flow without those faults
    cylinder.txt                  the flow around a cylinder, which the column `body` marks
    frame_0.txt to frame_2.txt    a series, in which the vortices drift"""
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
X, Y = np.meshgrid(np.arange(48.), np.arange(36.))
STREAM, NOISE, STRAY_SHARE = 0.5, 0.1, 0.03
VORTICES = [(10, 25, 7), (20, 10, -7), (31, 26, -6), (39, 11, 6)]  # x, y and strength
HOLES = [(14, 17, 2.5), (36, 29, 2), (41, 5, 2)]  # x, y and radius
CYLINDER = (26, 18, 4)


def streamfunction(x: Array, y: Array, drift: float, has_cylinder: bool) -> Array:
    psi = STREAM * (y - CYLINDER[1])
    for x0, y0, strength in VORTICES:
        psi += strength * np.exp(-((x - x0 - drift)**2 + (y - y0)**2) / 40)
    if has_cylinder:
        distance = np.maximum(np.hypot(x - CYLINDER[0], y - CYLINDER[1]) - CYLINDER[2], 0)
        psi *= np.tanh(distance / 4)**2
    return psi


def flow(drift: float = 0, has_cylinder: bool = False) -> Array:
    """u = dpsi/dy and v = -dpsi/dx, which has no divergence."""
    def slope(dx: float, dy: float) -> Array:
        ahead, behind = (streamfunction(X + s * dx, Y + s * dy, drift, has_cylinder) for s in (1, -1))
        return (ahead - behind) / (2 * (dx + dy))

    return np.stack([slope(0, 1e-4), -slope(1e-4, 0)], axis=-1)


def measure(velocity: Array, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    measured = velocity + NOISE * rng.normal(size=velocity.shape)
    stray = rng.random(X.shape) < STRAY_SHARE
    measured[stray] = rng.uniform(-2.5, 2.5, size=(stray.sum(), 2))
    for x0, y0, radius in HOLES:
        measured[np.hypot(X - x0, Y - y0) < radius] = np.nan
    return measured


def write(name: str, velocity: Array, **more: Array) -> None:
    columns = {"x [mm]": X, "y [mm]": Y, "u [m/s]": velocity[..., 0], "v [m/s]": velocity[..., 1], **more}
    rows = np.stack(list(columns.values()), axis=-1).reshape(X.size, -1)
    np.savetxt(name, rows, fmt="%.6f", delimiter="\t", header="\t".join(columns))
    print(f"Wrote {name}")


def main() -> None:
    write("piv.txt", measure(flow(), seed=0))
    write("true.txt", flow())
    inside = np.hypot(X - CYLINDER[0], Y - CYLINDER[1]) <= CYLINDER[2]
    around = measure(flow(has_cylinder=True), seed=1)
    around[inside] = np.nan
    write("cylinder.txt", around, body=inside.astype(float))
    for frame in range(3):
        write(f"frame_{frame}.txt", measure(flow(drift=frame), seed=2 + frame))


if __name__ == "__main__":
    main()

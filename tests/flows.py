"""A Navier-Stokes solver in NumPy for periodic boxes of staggered cells. It knows of bodies only through Solenoid."""
import importlib
import sys

import numpy as np

from support import BUILD

sys.path.insert(0, str(BUILD / "python"))
solenoid = importlib.import_module("solenoid")


def rate(u, h, nu, advects=True):
    """du/dt without the pressure, by central differences. Entry i of a component is on the low face of cell i."""
    rates = [np.zeros_like(a) for a in u]
    for c, own in enumerate(u):
        for d, other in enumerate(u):
            before = np.roll(own, 1, -1 - d)
            flux = -nu * (own - before) / h
            if advects:
                flux += (other + np.roll(other, 1, -1 - c)) * (own + before) / 4
            rates[c] += (flux - np.roll(flux, -1, -1 - d)) / h
    return rates


def projector(h, nu, dt, **options):
    return solenoid.Projector(**{"spacing": h, "bc": "periodic", "location": "faces", "method": "exact",
                                 "surface": "viscous", "viscosity": nu, "time_step": dt, "warm_start": True,
                                 "ksp_rtol": 1e-7, **options})


def march(projector, u, h, nu, dt, steps, advects=True, before_step=None):
    """Adams-Bashforth steps. Yields each one's result."""
    u = projector.apply(tuple(u)).velocity
    old = rate(u, h, nu, advects)
    for step in range(1, steps + 1):
        new = rate(u, h, nu, advects)
        if before_step:
            before_step(step)
        result = projector.apply(tuple(a + dt * (1.5 * b - 0.5 * c) for a, b, c in zip(u, new, old)))
        u, old = result.velocity, new
        yield result


def drag_history(reynolds, towed, end, cells=16, size=(8, 4), dt=None, **options):
    """The drag coefficient at each step, of a cylinder of unit diameter and unit speed against the fluid, and the
    number of steps in which it crosses a cell."""
    h, nu = 1 / cells, 1 / reynolds
    dt = dt or h / 8
    u = [np.full((cells * size[1], cells * size[0]), speed) for speed in (0.0 if towed else 1.0, 0.0)]
    center = np.array(size) / 2 + [0, 0.3 * h]
    one = projector(h, nu, dt, body_shape="ball", body_radius=0.5, body_center=center,
                    body_velocity=(-1.0 * towed, 0), **options)
    move = (lambda step: one.update(body_center=center - [step * dt, 0])) if towed else None
    results = march(one, u, h, nu, dt, round(end / dt), True, move)
    drags = [-2 * result.summary["impulse"][0][0] / dt for result in results]
    return np.array(drags), round(h / dt)


def trend_and_jitter(drags, period):
    """Over the second half: the mean, and the root mean square about the mean over each crossing of a cell."""
    window = np.r_[0.5, np.ones(period - 1), 0.5] / period
    late = drags[len(drags) // 2:]
    trend = np.convolve(late, window, "valid")
    return trend.mean(), np.sqrt(np.mean((late[period // 2:-period // 2] - trend) ** 2))

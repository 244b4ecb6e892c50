"""Synthetic turbulence with a known answer, and the faults of a measurement."""
import numpy as np

import native


def potential_modes(rng, n, dim, k0, decay):
    """The modes of a vector potential in a periodic box of n unit cells, whose curl has the spectrum
    E(k) ~ k^4 (k0^2 + k^2)^(-17/6) exp(-decay k). In 2D only the last component is not zero."""
    k = native.mesh([2 * np.pi * np.fft.fftfreq(n)] * dim)
    size = np.sqrt(sum(part**2 for part in k))
    amplitude = np.sqrt(size**(3 - dim) * (k0**2 + size**2)**(-17 / 6) * np.exp(-decay * size))
    amplitude[np.max(np.abs(k), axis=0) > 0.999 * np.pi] = 0
    modes = [amplitude * np.fft.fftn(rng.normal(size=size.shape)) * (dim == 3 or c == 2) for c in range(3)]
    return [*k, 0 * size][:3], modes


def box(rng, n, dim, k0, decay, staggered=False):
    """Components whose mean square is one: values at the nodes, or means over the low faces of the cells."""
    k, modes = potential_modes(rng, n, dim, k0, decay)
    field = []
    for c in range(dim):
        curl = 1j * (k[c - 2] * modes[c - 1] - k[c - 1] * modes[c - 2])
        for a in set(range(dim)) - {c} if staggered else ():
            curl *= np.exp(0.5j * k[a]) * np.sinc(k[a] / (2 * np.pi))
        field.append(np.fft.ifftn(curl).real)
    return np.stack(field, -1) / np.std(field)


def window(rng, n, dim, staggered=False):
    """Cut from a box twice as wide, with 1.5 of its longest waves in it."""
    return box(rng, 2 * n, dim, 1.5 * 2 * np.pi / n, 8, staggered)[(slice(n + staggered),) * dim]


def faces(field):
    """A staggered window as (u, v[, w]), each one longer along its own axis."""
    dim = field.shape[-1]
    return tuple(field[(*(slice(None if dim - 1 - a == c else -1) for a in range(dim)), c)] for c in range(dim))


def spoil(rng, truth, kind, noise=0.1):
    """The field as measured, with NaN in its holes, and where its outliers are."""
    dim, shape = truth.shape[-1], truth.shape[:-1]
    error = rng.normal(size=truth.shape)
    for axis in range(dim) if kind == "overlap" else ():
        error = (error + np.roll(error, 1, axis)) / np.sqrt(2)
    measured, stray = truth + noise * error, np.zeros(shape, bool)
    for centre in rng.uniform(0, shape[0], (12 * (dim - 1), dim)) if kind == "holes" else ():
        measured[sum((x - at)**2 for x, at in zip(np.indices(shape), centre)) < 25] = np.nan
    if kind == "outliers":
        stray = rng.random(shape) < 0.05
        measured[stray] = rng.uniform(-4, 4, (stray.sum(), dim))
    return measured, stray

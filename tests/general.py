"""The exact method with openness, weights and a source, from its definition, for boxes and masks."""
import numpy as np
import scipy.sparse as sp
from scipy.linalg import pinv

import model
from model import flat, unflat


def smoothstep(t):
    t = np.clip(t, 0, 1)
    return t * t * (3 - 2 * t)


def extents(grid, c, d):
    """The two ends, along d, of the face of each value of component c."""
    x, h = grid.axes[d], grid.steps(d)
    return (x[:-1], x[1:]) if grid.staggered else (x - h[:-1], x + h[1:])


def covered_by_box(grid, c, low, high):
    """The part of each face of component c that an upright box covers."""
    parts = []
    for d in range(grid.dim):
        x, (a, b) = grid.sites(c, d)[0], extents(grid, c, d)
        parts.append(1.0 * ((x >= low[d]) & (x <= high[d])) if d == c else
                     np.maximum(np.minimum(b, high[d]) - np.maximum(a, low[d]), 0) / (b - a))
    return np.prod(np.meshgrid(*parts[::-1], indexing="ij"), axis=0)


def distance_to_box(grid, c, low, high):
    """To the nearest periodic image."""
    gaps = []
    for d, x in enumerate(grid.positions(c)):
        images = [-period(grid, d), 0, period(grid, d)] if grid.periodic[d] else [0]
        gaps.append(np.min([np.maximum(np.maximum(low[d] - x + s, x - s - high[d]), 0) for s in images], axis=0))
    return np.linalg.norm(gaps, axis=0)


def period(grid, d):
    return grid.sites(None, d)[1].sum()


def distance_to_mask(grid, c, mask):
    """To the nearest masked node, or cell."""
    nearest = np.full(grid.shape(c), np.inf)
    for index in np.argwhere(mask):
        low, high = ([grid.axes[d][index[-1 - d] + end * grid.staggered] for d in range(grid.dim)] for end in (0, 1))
        nearest = np.minimum(nearest, distance_to_box(grid, c, low, high))
    return nearest


def distance_to_walls(grid, c):
    gaps = [np.abs(grid.positions(c)[face // 2] - grid.axes[face // 2][-(face % 2)])
            for face, kind in enumerate(grid.faces) if kind == "dirichlet"]
    return np.min(gaps or [np.full(grid.shape(c), np.inf)], axis=0)


def on_faces(grid, c, weight):
    """The mean of a face's cells."""
    if not grid.staggered:
        return weight
    sides = 1.0 * (grid.difference(c).T != 0)
    return grid.along(sides / sides.sum(axis=1, keepdims=True), c, weight)


def divergence_matrix(grid):
    return sp.hstack([grid.lifted(grid.difference(d), d, grid.shape()) for d in range(grid.dim)]).toarray()


def project(grid, u, conductance, source=0):
    """The least change, weighted by 1 / conductance, among those of least weighted divergence."""
    D, values = divergence_matrix(grid), flat(u)
    root = np.sqrt(flat(conductance) / flat([grid.weights(c) for c in range(grid.dim)]))
    cells = np.sqrt(grid.weights().ravel())
    change = np.linalg.lstsq(cells[:, None] * D * root, cells * (D @ values - np.ravel(source)), rcond=1e-11)[0]
    return unflat(values - root * change, [grid.shape(c) for c in range(grid.dim)])


def given(grid, u, box, velocity, cut, layer, mask, mask_velocity):
    """u* and the openness, for a box (low, high) that moves and a mask."""
    fields, openness = [], []
    masked = model.constrain(model.Grid(grid.axes, [f if f == "periodic" else "open" for f in grid.faces],
                                        grid.staggered), u, mask)[1]
    walled, held = model.constrain(grid, [np.ones_like(a) for a in u])
    for c in range(grid.dim):
        to_body = distance_to_box(grid, c, *box)
        value, m = np.where(masked[c], mask_velocity[c], u[c]), 1.0 * ~(masked[c] | held[c])
        if layer:
            gaps = np.array([to_body, distance_to_walls(grid, c), distance_to_mask(grid, c, mask)])
            soft = np.where(m > 0, smoothstep(gaps.min(axis=0) / layer), 1)
            target = np.array([velocity[c], 0, mask_velocity[c]])[np.round(gaps, 12).argmin(axis=0)]
            value, m = target + soft * (value - target), m * soft
        part = 1 - covered_by_box(grid, c, *box) if cut else np.ones_like(m)
        part = np.where((to_body == 0) & (bool(layer) or not cut), 0, part)
        fields.append(walled[c] * (velocity[c] + part * (value - velocity[c])))
        openness.append(m * part)
    return fields, openness


def balanced(grid, u, free, adjustable):
    """The least change of the adjustable values that lets the free ones remove the divergence."""
    D, values = divergence_matrix(grid), flat(u)
    root = 1 / np.sqrt(flat([grid.weights(c) for c in range(grid.dim)]))
    left, sizes, _ = np.linalg.svd(D[:, flat(free)])
    null = left[:, (sizes > 1e-10 * sizes[0]).sum():].T
    change = pinv(null @ D * (root * flat(adjustable)), atol=1e-9, rtol=0) @ null @ D @ values
    return unflat(values - root * flat(adjustable) * change, [grid.shape(c) for c in range(grid.dim)])

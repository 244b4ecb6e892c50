"""Both methods again, from their definitions, in NumPy and SciPy. Arrays are indexed [z, y, x]."""
from functools import reduce

import numpy as np
import scipy.sparse as sp
from scipy.ndimage import label
from scipy.sparse.linalg import splu


class Grid:
    """Axes of nodes, or of cell edges if staggered, and a type for each face. Fields store every boundary face."""

    def __init__(self, axes, faces, staggered=False):
        self.axes = [np.asarray(x, float) for x in axes]
        self.dim = len(axes)
        self.faces = [faces] * 2 * self.dim if isinstance(faces, str) else list(faces)
        self.staggered = staggered
        self.periodic = [self.faces[2 * d] == "periodic" for d in range(self.dim)]
        self.n = [len(x) - staggered for x in self.axes]

    def steps(self, d):
        """Between neighbouring vertices, with one more at each end: the wrap, or nothing."""
        h = np.diff(self.axes[d])
        if not self.periodic[d]:
            return np.r_[0, h, 0]
        return np.r_[h[-1], h] if self.staggered else np.r_[(h[0] + h[-1]) / 2, h, (h[0] + h[-1]) / 2]

    def sites(self, c, d):
        """Positions and weights along axis d of component c, or of the points if c is None."""
        x, h = self.axes[d], self.steps(d)
        if self.staggered and c != d:
            return (x[1:] + x[:-1]) / 2, np.diff(x)
        return x[:len(h) - 1], (h[1:] + h[:-1]) / 2

    def shape(self, c=None):
        return tuple(len(self.sites(c, d)[0]) for d in reversed(range(self.dim)))

    def positions(self, c=None):
        return np.meshgrid(*[self.sites(c, d)[0] for d in reversed(range(self.dim))], indexing="ij")[::-1]

    def weights(self, c=None):
        return reduce(np.multiply.outer, [self.sites(c, d)[1] for d in reversed(range(self.dim))])

    def difference(self, d):
        """The matrix of d/dx from a normal component to the points."""
        n, x = self.n[d], self.axes[d]
        if self.staggered:
            eye = np.eye(self.shape(d)[-1 - d])
            return (np.roll(eye, -1, 0) - eye)[:n] / np.diff(x)[:, None]
        if self.periodic[d]:
            return (np.roll(np.eye(n), -1, 0) - np.roll(np.eye(n), 1, 0)) / (2 * self.sites(d, d)[1][:, None])
        return np.gradient(np.eye(n), axis=0) / np.gradient(x)[:, None]

    def along(self, matrix, d, u):
        return np.moveaxis(np.tensordot(matrix, u, (1, self.dim - 1 - d)), 0, self.dim - 1 - d)

    def divergence(self, u):
        return sum(self.along(self.difference(d), d, u[d]) for d in range(self.dim))

    def lifted(self, matrix, d, shape):
        factors = [sp.csr_matrix(matrix) if a == d else sp.identity(shape[-1 - a]) for a in reversed(range(self.dim))]
        return reduce(sp.kron, factors)

    def random(self, rng):
        return [rng.standard_normal(self.shape(c)) for c in range(self.dim)]


def flat(u):
    return np.concatenate([np.ravel(component) for component in u])


def unflat(values, shapes):
    ends = np.cumsum([np.prod(shape) for shape in shapes])
    return [part.reshape(shape) for part, shape in zip(np.split(values, ends[:-1]), shapes)]


def seals(grid, mask):
    """On nodes: (step, component, value, masked node) for each link that a wall one node thick closes."""
    for node in map(tuple, np.argwhere(mask) if mask is not None and not grid.staggered else []):
        around = [np.arange(i - 1, i + 2) for i in node]
        in_box = np.meshgrid(*(wraps | (0 <= i) & (i < n)
                               for i, n, wraps in zip(around, mask.shape, grid.periodic[grid.dim - 1::-1])),
                             indexing="ij")
        around = [i % n for i, n in zip(around, mask.shape)]
        parts = label(~mask[np.ix_(*around)] & np.all(in_box, axis=0))[0]
        sides = [(step, c, tuple(1 + step * (axis == grid.dim - 1 - c) for axis in range(grid.dim)))
                 for c in range(grid.dim) for step in (-1, 1)]
        beside = [parts[at] for *_, at in sides if parts[at]]
        counts = [beside[:n + 1].count(part) for n, part in enumerate(beside)]
        yield from ((step, c, tuple(i[k] for i, k in zip(around, at)), node) for step, c, at in sides
                    if parts[at] and parts[at] != beside[np.argmax(counts)])


def constrain(grid, u, mask=None):
    """The field with its walls at rest and its thin masks sealed, and which of its values are fixed."""
    given, u, fixed = u, [component.copy() for component in u], []
    for c in range(grid.dim):
        held = np.zeros(grid.shape(c), bool)
        if mask is not None and grid.staggered:
            held = grid.along(np.abs(grid.difference(c)).T, c, mask.astype(float)) > 0
        elif mask is not None:
            held |= mask
        for face, kind in enumerate(grid.faces):
            d = face // 2
            if kind in ("periodic", "open") or (c != d and (grid.staggered or kind == "slip")):
                continue
            where = (slice(None),) * (grid.dim - 1 - d) + (-(face % 2),)
            held[where] = True
            if kind != "fixed":
                u[c][where] = 0
        fixed.append(held)
    for _, c, value, node in sorted(seals(grid, mask), reverse=True):  # between two walls, the lower one holds
        if not fixed[c][value]:
            fixed[c][value], u[c][value] = True, given[c][node]
    return u, fixed


def exact(grid, u, mask=None):
    """The nearest field among those of least weighted divergence, by a dense least-squares solve."""
    u, fixed = constrain(grid, u, mask)
    free, values = ~flat(fixed), flat(u)
    D = sp.hstack([grid.lifted(grid.difference(d), d, grid.shape()) for d in range(grid.dim)]).toarray()
    root, cells = np.sqrt(flat([grid.weights(c) for c in range(grid.dim)]))[free], np.sqrt(grid.weights().ravel())
    values[free] -= np.linalg.lstsq(cells[:, None] * D[:, free] / root, cells * (D @ values), rcond=1e-11)[0] / root
    return unflat(values, [grid.shape(c) for c in range(grid.dim)])


def kinematic(grid, u):
    """lap(u) = -curl(curl(u*)) with walls, by a sparse direct solve; curl curl is grad div less the Laplacian."""
    result = []
    for c in range(grid.dim):
        second, inside = [], np.ones(grid.shape(c), bool)
        for d in range(grid.dim):
            h, (x, w) = grid.steps(d), grid.sites(c, d)
            if grid.staggered and d != c:
                h = grid.sites(d, d)[1]
                h = np.r_[h, h[0]] if grid.periodic[d] else h
            eye = np.eye(len(x))
            shifted = (np.roll(eye, 1, 0), np.roll(eye, -1, 0)) if grid.periodic[d] else (np.eye(len(x), k=-1),
                                                                                          np.eye(len(x), k=1))
            h = np.where(h > 0, h, np.inf)
            second.append(((shifted[0] - eye) / h[:-1, None] + (shifted[1] - eye) / h[1:, None]) / w[:, None])
            if not grid.periodic[d] and (d == c or not grid.staggered):
                inside[(slice(None),) * (grid.dim - 1 - d) + ([0, -1],)] = False
        D = [grid.difference(d) for d in range(grid.dim)]
        if grid.staggered:
            gradient = -D[c].T * grid.sites(None, c)[1] / grid.sites(c, c)[1][:, None]
            twice = second
        else:
            gradient, twice = D[c], [matrix @ matrix for matrix in D]
        right = sum(grid.along(twice[d], d, u[c]) for d in range(grid.dim))
        right -= grid.along(gradient, c, grid.divergence(u))
        laplacian = sum(grid.lifted(second[d], d, grid.shape(c)) for d in range(grid.dim)).tocsr()
        solution = np.zeros(grid.shape(c))
        solution[inside] = splu(laplacian[inside.ravel()][:, inside.ravel()].tocsc()).solve(right[inside])
        result.append(solution)
    return result


def wavenumbers(grid, scheme):
    """Per axis, shaped to broadcast; and which modes lie on a Nyquist plane."""
    ks, nyquist = [], False
    for d, n in enumerate(grid.n):
        h, index = grid.axes[d][1] - grid.axes[d][0], np.arange(n).reshape([-1] + [1] * d)
        k = 2 * np.pi * np.fft.fftfreq(n, h)[index]
        ks.append(np.where(2 * index == n, 0, k if scheme == "spectral" else np.sin(k * h) / h))
        nyquist = nyquist | (2 * index == n)
    return ks, nyquist


def spectral_derivative(grid, u, d, scheme="spectral"):
    return np.fft.ifftn(1j * wavenumbers(grid, scheme)[0][d] * np.fft.fftn(u)).real


def periodic(grid, u, scheme):
    """The periodic branch on nodes."""
    k, nyquist = wavenumbers(grid, scheme)
    modes, square = [np.fft.fftn(component) for component in u], sum(a * a for a in k)
    keep = (square > 0) & ~(nyquist & (scheme == "spectral"))
    keep.flat[0] = True
    potential = sum(a * b for a, b in zip(k, modes)) / np.where(square > 0, square, 1)
    return [np.fft.ifftn(keep * (modes[d] - k[d] * potential)).real for d in range(grid.dim)]


def stretched(n, ratio, length=1.0):
    """n increasing coordinates whose steps are finest off centre and span this ratio."""
    distance = np.abs(np.linspace(-0.4, 0.6, n - 1))
    steps = ratio ** ((distance - distance.min()) / np.ptp(distance))
    return np.r_[0, np.cumsum(steps)] * length / steps.sum()

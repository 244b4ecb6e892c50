"""Fields in r and z or on a sphere, and the projection there by dense linear algebra."""
import numpy as np

from native import centres, face_axes, mesh

TILT = 0.7


def scales(geometry, x, y):
    """The lengths of a unit step along x and y, and the circle that a point sweeps out, per radian."""
    one = np.ones_like(x)
    if geometry == "lonlat":  # of radius 1
        return np.cos(np.radians(y)) * np.pi / 180, one * np.pi / 180, one
    return one, one, {"rz": x, "zr": y, "cartesian": one}[geometry]


def areas(geometry, edges):
    """Of the faces of u and of v."""
    (xu, yu), (xv, yv) = (mesh(face_axes(edges, c)) for c in range(2))
    (_, hy, ring_u), (hx, _, ring_v) = scales(geometry, xu, yu), scales(geometry, xv, yv)
    return hy * ring_u * np.diff(edges[1])[:, None], hx * ring_v * np.diff(edges[0])


def from_streamfunction(geometry, edges, psi, limits=(0, 0)):
    """u and v from psi at the corners. `limits` are their values where a face has no area."""
    return tuple(np.where(area > 1e-13, flux / np.maximum(area, 1e-13), limit) for flux, area, limit in
                 zip((np.diff(psi, axis=0), -np.diff(psi, axis=1)), areas(geometry, edges), limits))


def on_faces(values, c, periodic):
    padded = np.pad(values, [(1, 1) if d == 1 - c else (0, 0) for d in range(2)], "wrap" if periodic else "edge")
    return np.apply_along_axis(centres, 1 - c, padded)


def project(geometry, edges, velocity, density, mask, is_open, periodic):
    """The nearest field in kinetic energy whose mass fluxes balance in every cell. is_open is by face of the box."""
    nx, ny = (x.size - 1 for x in edges)
    area, matrices, masses, free, given = areas(geometry, edges), [], [], [], []
    for c, n in enumerate((nx, ny)):
        wraps = periodic and c == 0
        difference = np.diff(np.eye(n + 1), axis=0)
        dual = np.diff([edges[c][0], *centres(edges[c]), edges[c][-1]])
        is_free = on_faces(mask.astype(float), c, wraps) == 0
        if wraps:  # the first face stands for the last
            difference[:, 0] += difference[:, -1]
            difference[:, -1], dual[0] = 0, dual[0] + dual[-1]
        for side in (0, -1):
            np.moveaxis(is_free, 1 - c, 0)[side] &= is_open[2 * c - side] or wraps and side == 0
        flux = area[c] * on_faces(density, c, wraps)
        matrices.append((np.kron(difference, np.eye(nx)) if c else np.kron(np.eye(ny), difference)) * flux.ravel())
        masses.append((flux * scales(geometry, *mesh(face_axes(edges, c)))[c] * (dual[:, None] if c else dual)).ravel())
        free.append(is_free.ravel())
        given.append((velocity[c] * is_free).ravel())
    free, u = np.concatenate(free), np.concatenate(given)
    matrix, root = np.hstack(matrices), np.sqrt(np.concatenate(masses)[free])
    u[free] -= np.linalg.lstsq(matrix[:, free] / root, matrix @ u, rcond=1e-11)[0] / root
    u, v = u[:velocity[0].size].reshape(ny, nx + 1), u[velocity[0].size:].reshape(ny + 1, nx)
    if periodic:
        u[:, -1] = u[:, 0]
    return u, v


def hill(r, z):
    """The streamfunction of Hill's vortex of radius 1, in a stream of speed 1 along z."""
    square = r**2 + z**2
    return r**2 * np.where(square < 1, 0.75 * (1 - square), 0.5 * (np.maximum(square, 1)**-1.5 - 1))


def rotation(lon, lat):
    """The streamfunction, u and v of a rigid rotation of the unit sphere about a tilted axis."""
    lon, lat = np.radians(lon), np.radians(lat)
    return (np.cos(TILT) * np.sin(lat) - np.sin(TILT) * np.cos(lat) * np.cos(lon),
            np.cos(TILT) * np.cos(lat) + np.sin(TILT) * np.sin(lat) * np.cos(lon), -np.sin(TILT) * np.sin(lon))


def spreading(lon, lat, strain):
    """A potential on the unit sphere, x + strain y z in space, and its gradient, which crosses the poles."""
    lon, lat = np.radians(lon), np.radians(lat)
    return (np.cos(lat) * (np.cos(lon) + strain * np.sin(lat) * np.sin(lon)),
            strain * np.sin(lat) * np.cos(lon) - np.sin(lon),
            strain * np.cos(2 * lat) * np.sin(lon) - np.sin(lat) * np.cos(lon))


def continents(lon, lat):
    """A polar continent, two others and an island."""
    return (lat < -70) | ((lon - 80)**2 / 60**2 + (lat - 45)**2 / 25**2 < 1) | \
        ((abs(lon - 290) < 15) & (abs(lat) < 50)) | ((lon - 190)**2 + (lat + 20)**2 < 10**2)

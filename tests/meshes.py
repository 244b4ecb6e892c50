"""Triangulated solids, as arrays indexed [triangle, corner, axis], and STL files of them."""
import itertools

import numpy as np


def prism(polygon, low, high, fans):
    """An anticlockwise polygon from z = low to high. `fans` lists the triangles of one end by corner."""
    bottom, top = (np.column_stack([polygon, np.full(len(polygon), z)]) for z in (low, high))
    sides = [triangle for i in range(len(polygon))
             for triangle in ([bottom[i - 1], bottom[i], top[i]], [bottom[i - 1], top[i], top[i - 1]])]
    return np.concatenate([sides, bottom[fans][:, ::-1], top[fans]]).astype(float)


def box(low, high):
    (x0, y0, z0), (x1, y1, z1) = np.broadcast_to(low, 3), np.broadcast_to(high, 3)
    return prism([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], z0, z1, np.array([[0, 1, 2], [0, 2, 3]]))


def octahedron():
    return np.array([np.diag(signs)[::np.prod(signs)] for signs in itertools.product((1, -1), repeat=3)], float)


def sphere(levels):
    mesh = octahedron()
    for _ in range(levels):
        a, b, c = mesh.transpose(1, 0, 2)
        mesh = np.concatenate([np.stack(part, 1) for part in
                               ((a, a + b, c + a), (b, b + c, a + b), (c, c + a, b + c), (a + b, b + c, c + a))])
        mesh /= np.linalg.norm(mesh, axis=2, keepdims=True)
    return mesh


def inside_convex(mesh, p):
    normal = np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0])
    return (p @ normal.T <= (normal * mesh[:, 0]).sum(1)).all(-1)


def volume(mesh):
    return abs(np.linalg.det(mesh - mesh.mean((0, 1))).sum()) / 6


def caps(mesh):
    """A fan of triangles over each hole of a well-wound mesh whose vertices meet exactly."""
    sides = {(tuple(triangle[c - 1]), tuple(triangle[c])) for triangle in mesh for c in range(3)}
    backwards, fans = {to: start for start, to in sides if (to, start) not in sides}, []
    while backwards:
        loop = [next(iter(backwards))]
        while loop[-1] in backwards:
            loop.append(backwards.pop(loop[-1]))
        fans.append([[loop[0], a, b] for a, b in zip(loop[1:], loop[2:-1])])
    return fans


def flipped(mesh, random):
    return np.where(random.random(len(mesh))[:, None, None] < 0.5, mesh, mesh[:, ::-1])


RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def binary(mesh, title=b""):
    records = np.zeros(len(mesh), RECORD)
    records["corners"] = mesh
    return title.ljust(80, b"\0") + len(mesh).to_bytes(4, "little") + records.tobytes()


def text(*solids):
    def facet(triangle):
        corners = "".join("   vertex %.9e %.9e %.9e\n" % tuple(corner) for corner in triangle)
        return f" facet normal 0 0 0\n  outer loop\n{corners}  endloop\n endfacet\n"
    return "".join(f"solid outer vertex\n{''.join(map(facet, mesh))}endsolid\n" for mesh in solids)


def read(path):
    data = path.read_bytes()
    if b"endfacet" in data:
        return np.array([line.split()[1:] for line in data.splitlines() if b"vertex" in line], float).reshape(-1, 3, 3)
    return np.frombuffer(data, RECORD, int.from_bytes(data[80:84], "little"), 84)["corners"].astype(float)


def tube(radius, ends, sides=256):
    """Open, along x."""
    turn = np.linspace(0, 2 * np.pi, sides + 1)
    a, b = (np.column_stack([np.full(sides + 1, x), radius * np.cos(turn), radius * np.sin(turn)]) for x in ends)
    return np.concatenate([np.stack([a[:-1], b[1:], b[:-1]], 1), np.stack([a[:-1], a[1:], b[1:]], 1)])


def ground(x, y, heights):
    """Open, over heights[j, i]."""
    p = np.stack([*np.meshgrid(x, y), heights], -1)
    a, b, c, d = p[:-1, :-1], p[:-1, 1:], p[1:, 1:], p[1:, :-1]
    return np.stack([a, b, c, a, c, d], 2).reshape(-1, 3, 3)

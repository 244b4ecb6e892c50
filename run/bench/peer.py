"""The periodic projection in SciPy, written for speed: real transforms, in-place arithmetic, one worker.

    peer.py 256                  times the projection of a random field
    peer.py in.h5 out.h5         file to file, with the figures that the command reports
"""
import json
import sys
import time

import h5py
import numpy as np
import scipy.fft


def wavenumbers(shape: tuple[int, ...], spacing: list[float]) -> list[np.ndarray]:
    """For x, y and z, shaped to broadcast over a half spectrum; zero at the Nyquist frequency."""
    result = []
    for axis, (n, h) in enumerate(zip(shape[::-1], spacing)):
        k = 2 * np.pi * (scipy.fft.fftfreq(n, h) if axis else scipy.fft.rfftfreq(n, h))
        if n % 2 == 0:
            k[n // 2] = 0
        result.append(k.reshape([-1] + [1] * axis))
    return result


def forward(velocity: np.ndarray, k: list[np.ndarray]) -> tuple[list[np.ndarray], np.ndarray]:
    """The modes of each component, and k . u."""
    modes = [scipy.fft.rfftn(velocity[..., c]) for c in range(3)]
    dot = k[0] * modes[0]
    dot += k[1] * modes[1]
    dot += k[2] * modes[2]
    return modes, dot


def inverse_square(k: list[np.ndarray]) -> np.ndarray:
    square = k[0] ** 2 + k[1] ** 2 + k[2] ** 2
    return np.divide(1, square, out=square, where=square > 0)


def project(modes: list[np.ndarray], dot: np.ndarray, k: list[np.ndarray], inverse: np.ndarray,
            out: np.ndarray) -> None:
    shape = out.shape[:3]
    dot *= inverse
    for c in range(3):
        modes[c] -= k[c] * dot
        for axis in (a for a in range(3) if shape[a] % 2 == 0):
            modes[c][(slice(None),) * axis + (shape[axis] // 2,)] = 0
        out[..., c] = scipy.fft.irfftn(modes[c], shape, overwrite_x=True)


def divergence(dot: np.ndarray, shape: tuple[int, ...]) -> float:
    values = scipy.fft.irfftn(1j * dot, shape, overwrite_x=True)
    return float(max(values.max(), -values.min()))


def time_projection(n: int) -> dict[str, float]:
    velocity = np.random.default_rng(0).random((n, n, n, 3))
    k = wavenumbers((n, n, n), [1.0] * 3)
    inverse, out, times = inverse_square(k), np.zeros_like(velocity), []
    for _ in range(3):
        start = time.perf_counter()
        project(*forward(velocity, k), k, inverse, out)
        times.append(time.perf_counter() - start)
    return {"time": min(times)}


def file_to_file(source: str, target: str) -> dict[str, float]:
    with h5py.File(source) as file:
        velocity, axes = file["velocity"][...], {name: file[name][...] for name in "xyz"}
    shape = velocity.shape[:3]
    k = wavenumbers(shape, [x[1] - x[0] for x in axes.values()])
    modes, dot = forward(velocity, k)
    before, out = divergence(dot, shape), np.empty_like(velocity)
    project(modes, dot, k, inverse_square(k), out)
    del modes, dot
    with h5py.File(target, "w") as file:
        for name, values in {"velocity": out, **axes}.items():
            file[name] = values
    size = np.linalg.norm(velocity.ravel())
    velocity -= out
    return {"divergence_before": before, "divergence_after": divergence(forward(out, k)[1], shape),
            "change": float(np.linalg.norm(velocity.ravel()) / size)}


if __name__ == "__main__":
    print(json.dumps(time_projection(int(sys.argv[1])) if len(sys.argv) == 2 else file_to_file(*sys.argv[1:])))

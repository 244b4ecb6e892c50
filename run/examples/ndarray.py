"""A NumPy array: a field in a walled unit square.

    python3 ndarray.py
"""
import numpy as np

import solenoid

x, y = np.meshgrid(np.linspace(0, 1, 32), np.linspace(0, 1, 32))
velocity = np.stack([np.sin(3 * x + y), x * y], axis=-1)

result = solenoid.project(velocity, spacing=1 / 31, bc="dirichlet", method="exact")
print(f"energy {result.summary['kinetic_energy']:.12f}")

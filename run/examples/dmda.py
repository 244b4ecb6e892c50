"""A petsc4py host: a field on a DMDA, in a walled unit square.

    mpiexec -n 2 python3 dmda.py
"""
import numpy as np
from petsc4py import PETSc

import solenoid

dm = PETSc.DMDA().create([32, 32], dof=2)
dm.setUniformCoordinates(0, 1, 0, 1)
x, y = dm.getCoordinates().array.reshape(-1, 2).T
velocity = dm.createGlobalVec()
velocity.array = np.stack([np.sin(3 * x + y), x * y], axis=-1).ravel()

projector = solenoid.Projector(dm, bc="dirichlet", method="exact", measure=True)
result = projector.apply(velocity, out=velocity)
PETSc.Sys.Print(f"energy {result.summary['kinetic_energy']:.12f}")

"""Makes a velocity field on a rectilinear grid divergence-free.

    result = solenoid.project(velocity, spacing=0.01, bc="open")
    result.velocity, result.summary["divergence_after"]
"""
from .findings import ProjectionWarning
from .library import VERSION, ConvergenceError, Error
from .projector import Projector, Result, project

__all__ = ["ConvergenceError", "Error", "ProjectionWarning", "Projector", "Result", "project"]
__version__ = VERSION

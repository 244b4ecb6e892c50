"""Threads take turns in the library, and a process pool gets it in a sound state."""
import os
import sys
import threading

LOCK = threading.RLock()  # PETSc is not thread-safe
IMPORTER = os.getpid()

# A fork waits for the projection of another thread, which would leave the child a held lock and half a solve.
os.register_at_fork(before=LOCK.acquire, after_in_parent=LOCK.release, after_in_child=LOCK.release)


def is_child() -> bool:
    """Whether this process is a fork or a pool's worker, and so no rank, whatever mpiexec has left in its variables."""
    pools = sys.modules.get("multiprocessing.process")
    if os.getpid() != IMPORTER:
        return True
    # A spawned worker learns of its parent only after it has imported the main module.
    return pools is not None and (pools.parent_process() is not None or hasattr(pools.current_process(), "_inheriting"))

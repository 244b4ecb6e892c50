"""Times a kept solenoid.Projector on a random field in the unit cube: the twin of `apply`, with the same options.

    PYTHONPATH=build/python python3 run/bench/python.py -n 128 [-periodic] [-repeats 5] [-OPTION VALUE ...]
"""
import argparse
import json
import resource
import time

import numpy as np

import solenoid


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False, add_help=False)
    parser.add_argument("-n", type=int, default=64)
    parser.add_argument("-periodic", action="store_true")
    parser.add_argument("-repeats", type=int, default=5)
    arguments, rest = parser.parse_known_args()
    options = {"bc": "periodic" if arguments.periodic else "dirichlet"}
    options.update((name[1:], value) for name, value in zip(rest[::2], rest[1::2], strict=True))

    velocity = np.random.default_rng(0).random((arguments.n,) * 3 + (3,))
    projector = solenoid.Projector(velocity, spacing=1 / (arguments.n - 1), **options)
    times = []
    for _ in range(arguments.repeats):
        start = time.perf_counter()
        result = projector.apply(velocity)
        times.append(time.perf_counter() - start)
    print(json.dumps({"setup": result.summary["time_setup"], "time": min(times),
                      "iterations": result.summary["iterations"],
                      "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6}))


if __name__ == "__main__":
    main()

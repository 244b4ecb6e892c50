"""Shares the tests between `make test` and `make test-sanitize`, and ends a run with the line `N passed, N failed`."""
import inspect
import os
import re
import sys

from support import BUILD, VARIANTS

sys.path.insert(0, str(BUILD / "python"))  # also in pytest's main process, which rebuilds the workers' warnings


def pytest_configure(config):
    """Gives each worker its own cores. A job with more ranks than cores is slow if they wait for another worker."""
    if hasattr(config, "workerinput") and hasattr(os, "sched_setaffinity"):
        cores, count = sorted(os.sched_getaffinity(0)), config.workerinput["workercount"]
        os.sched_setaffinity(0, cores[int(config.workerinput["workerid"][2:]) % count::count] or cores)


def pytest_collection_modifyitems(items):
    """A test with a variant among its parameters runs on that alone. One that names it otherwise runs in both."""
    def only_on_variants(item):
        return re.search("sanitize|int64|test_fuzz", item.nodeid)

    def also_on_variants(item):
        body = inspect.getsource(item.function).split("def ", 1)[1]
        return '"sanitize"' in body or "from tabulation " in inspect.getsource(item.module)

    items[:] = [item for item in items
                if (only_on_variants(item) or also_on_variants(item) if VARIANTS else not only_on_variants(item))]


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or hasattr(config, "workerinput"):
        return
    count = {kind: len(reporter.stats.get(kind, [])) for kind in ("passed", "failed", "error", "skipped")}
    skipped = f", {count['skipped']} skipped" if count["skipped"] else ""
    print(f"{count['passed']} passed, {count['failed'] + count['error']} failed{skipped}")

"""The pytest plugin that shares the tests among the cores, and says what was left out."""

import gc
import os
import sys
from collections import Counter

import pytest

MOST_WORKERS = 8  # each may hold a browser and a kernel
LEFT_OUT = "they make fresh installs or take minutes; run them with `python course.py test --all`"

# Every core has a worker, so numpy's own threads could only spin and wait.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.modules.setdefault("rfc3987_syntax", None)  # jsonschema's is optional, and takes three seconds


def pytest_collection_finish():
    gc.freeze()  # or the collector would walk all the tests and modules again and again
    gc.set_threshold(50_000)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the install and slow tests")


def pytest_xdist_auto_num_workers():
    from predprey_lib.sweeps.cores import usable_cores

    return min(usable_cores(), MOST_WORKERS)


def _group(item):
    return item.get_closest_marker("xdist_group").args[0]


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    everything = config.getoption("--all") or config.getoption("markexpr")
    for item in items:
        # A file's tests share their kernel or their fixtures, so they stay on one worker.
        if not item.get_closest_marker("xdist_group"):
            in_lab = "lab" in getattr(item, "fixturenames", [])  # and these share one JupyterLab
            group = "lab" if in_lab else item.nodeid.partition("::")[0]
            item.add_marker(pytest.mark.xdist_group(group))
        if not everything and any(map(item.get_closest_marker, ["install", "slow"])):
            item.add_marker(pytest.mark.skip(LEFT_OUT))
    yield
    waiting = {_group(item) for item in items if "site" in getattr(item, "fixturenames", [])}

    def turn(item):
        """Notebooks come first, since the website is built from their outputs. While one worker
        builds it the others do what needs no website. Single pages keep all busy to the end."""
        group = _group(item)
        if group in waiting:
            return 2 if group == "build" else 5 if group.startswith("book/") else 4
        return 0 if group.endswith(".ipynb") else 1 if group.startswith("tests/book/") else 3

    items.sort(key=turn)


@pytest.hookimpl(wrapper=True, tryfirst=True)  # so that it comes last, after any failures
def pytest_terminal_summary(terminalreporter):
    result = yield
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[-1].removeprefix("Skipped: ") for report in skipped)
    for reason, count in reasons.items():
        terminalreporter.line(f"Skipped {count} test{'s' * (count > 1)}: {reason}")
    return result

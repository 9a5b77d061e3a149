"""Sweeps size their threads by what the container allows, not by what the host has."""

import os

import pytest

from predprey_lib.sweeps import cores


@pytest.mark.parametrize(
    "files, affinity, expected",
    [
        ({}, 64, 64),
        ({}, 3, 3),
        ({"cpu.max": "max 100000\n"}, 8, 8),
        ({"cpu.max": "150000 100000\n"}, 64, 2),
        ({"cpu.max": "20000 100000\n"}, 64, 1),
        ({"cpu/cpu.cfs_quota_us": "400000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64, 4),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 6, 6),
    ],
)
def test_the_tightest_limit_counts(files, affinity, expected, tmp_path, monkeypatch):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cores, "CGROUP", tmp_path)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(affinity), raising=False)
    assert cores.usable_cores() == expected

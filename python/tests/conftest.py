import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest


def pytest_sessionstart():
    # Ray reaches for outside addresses to find its own.
    if "DIVSUFSORT_OFFLINE" not in os.environ:
        pytest.exit("these tests start Ray, so run them through scripts/offline", 2)


def installed(name):
    return Path(sys.executable).with_name(name)


@pytest.fixture
def tool():
    def run(*arguments):
        return subprocess.run([installed("divsufsort"), *map(str, arguments)], check=True, capture_output=True).stdout

    return run


@pytest.fixture(scope="session")
def tokens():
    """Three million tokens, frequent and rare, with a long repeat."""
    some = (np.random.default_rng(1).zipf(1.3, 2_500_000) * 257 % 50_000).astype("<u2")
    return np.concatenate([some, some[1000:501_000]])


def occurrences(values, pattern):
    windows = np.lib.stride_tricks.sliding_window_view(values, len(pattern))
    return np.flatnonzero((windows == pattern).all(axis=1))

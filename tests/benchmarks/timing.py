"""Whole processes, timed side by side."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

_MAXRSS_PER_GB = 1e9 if sys.platform == "darwin" else 1e9 / 1024


@dataclass(frozen=True)
class Command:
    label: str
    arguments: list
    output: Path  # removed before each run, so that none finds an earlier one's work
    environment: dict = None


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float  # the peak of the largest single process


def side_by_side(commands, repeats):
    """They take turns, so that a change in the machine's speed falls on all. Gives each one's median time."""
    rounds = [[_once(command) for command in commands] for _ in range(repeats)]
    costs = []
    for command, own in zip(commands, zip(*rounds)):
        times = [cost.seconds for cost in own]
        costs.append(Cost(statistics.median(times), max(cost.gigabytes for cost in own)))
        spread = f"({min(times):.1f} to {max(times):.1f})" if repeats > 1 else ""
        print(f"  {command.label:<46}{costs[-1].seconds:8.1f} s {spread:<16}{costs[-1].gigabytes:6.2f} GB", flush=True)
    return costs


def _once(command):
    shutil.rmtree(command.output, ignore_errors=True)
    command.output.mkdir(parents=True)
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command.arguments, stdout=log, stderr=log, env=command.environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{command.label} failed:\n{log.read()[-3000:]}")
    return Cost(seconds, usage.ru_maxrss / _MAXRSS_PER_GB)

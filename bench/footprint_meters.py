"""Readings of a process's memory and CPU time."""

import subprocess
import sys
from pathlib import Path


def memory_mb(pid: int | str = "self", field: str = "VmRSS") -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith(f"{field}:"))


def cpu_s(pid: int) -> float:
    """User and system time of all its threads, to the nanosecond, and that of the children which it has waited for."""
    own = sum(int(path.read_text().split()[0]) for path in Path(f"/proc/{pid}/task").glob("*/schedstat")) / 1e9
    children_ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[13:15]
    return own + sum(map(int, children_ticks)) / 100


def imported_mb(modules: str) -> float:
    """The resident memory of a new interpreter that has imported these and done nothing else."""
    program = f"import {modules}; print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        if not process.stdout.readline():
            sys.exit(f"cannot import {modules}")
        size = memory_mb(process.pid)
        process.communicate(b"\n")
    return size

"""Timed runs of our solver, each in a process of its own, so that it pays for importing numpy as `plan` does."""

import sys
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple, TypeVar

from bench.footprint_meters import memory_mb as resident_mb
from dcaad.model.problem import Problem
from dcaad.sim.rounds import SOLVER_MEMORY_MB
from dcaad.solver import solve

_Result = TypeVar("_Result")


class Run(NamedTuple):
    cost: int
    lower_bound: int
    proved: bool
    seconds: float  # of CPU
    megabytes: float  # by which the peak of resident memory rose


def ours(problem: Problem, seconds: float, *, numpy: bool = True, memory_mb: int = SOLVER_MEMORY_MB) -> Run:
    return apart(timed, problem, seconds, memory_mb, numpy=numpy)


def apart(function: Callable[..., _Result], *args: object, numpy: bool) -> _Result:
    with ProcessPoolExecutor(1, get_context("spawn"), None if numpy else _hide_numpy) as pool:
        return pool.submit(function, *args).result()


def timed(problem: Problem, seconds: float, memory_mb: int = SOLVER_MEMORY_MB) -> Run:
    peak, start = resident_mb(field="VmHWM"), time.process_time()
    solution = solve(problem, time_limit=seconds, memory_mb=memory_mb, clock=time.process_time)
    spent = time.process_time() - start
    risen = resident_mb(field="VmHWM") - peak
    return Run(problem.cost(solution.plan), solution.lower_bound, solution.optimal, spent, risen)


def first_good_plan(problem: Problem, good: int, seconds: float) -> tuple[float, float] | None:
    """The CPU seconds and the megabytes allocated until a plan costs no more than `good`, if one does in time."""

    def until_good() -> float | None:
        start, reached = time.process_time(), []
        solve(
            problem,
            time_limit=seconds,
            clock=lambda: float("inf") if reached else time.process_time(),
            progress=lambda cost, _: reached.append(time.process_time() - start) if cost <= good else None,
        )
        return reached[0] if reached else None

    spent = until_good()
    if spent is None:
        return None
    tracemalloc.start()  # it slows the solver down, hence the second run
    seconds = 100 * seconds
    until_good()
    return spent, tracemalloc.get_traced_memory()[1] / 2**20


def _hide_numpy() -> None:
    sys.modules["numpy"] = None

"""The solver's entry points: problems and a time limit in, solutions out."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from dcaad.model.problem import Problem, Solution
from dcaad.solver.components import Split, split
from dcaad.solver.meter import Meter
from dcaad.solver.schedule import Job, run

Progress = Callable[[int, int], None]  # is told the total of the best plan, and the lower bound

_CHECKS_PER_REPORT = 16


class _TimeUpError(Exception):
    pass


def solve(
    problem: Problem,
    *,
    time_limit: float = 10.0,
    memory_mb: float = 16,
    seed: int = 0,
    clock: Callable[[], float] = time.monotonic,
    progress: Progress | None = None,
) -> Solution:
    """The best plan that can be found within the time limit. It is never worse than the present one."""
    found = solve_all([problem], time_limit=time_limit, memory_mb=memory_mb, seed=seed, clock=clock, progress=progress)
    return found[0]


def solve_all(
    problems: Sequence[Problem],
    *,
    time_limit: float = 10.0,
    memory_mb: float = 16,
    seed: int = 0,
    clock: Callable[[], float] = time.monotonic,
    progress: Progress | None = None,
) -> list[Solution]:
    """Solves several problems within one time limit and one memory limit.

    `clock` is read at the start and then after fixed amounts of work, the same with and without numpy.
    """
    deadline = clock() + time_limit
    checks = 0

    def report() -> None:
        if progress:
            totals = [_totals(parts, own) for parts, own in zip(splits, jobs, strict=True)]
            progress(sum(upper for upper, _ in totals), sum(lower for _, lower in totals))

    def check() -> None:
        nonlocal checks
        if clock() >= deadline:
            raise _TimeUpError
        if checks % _CHECKS_PER_REPORT == 0:
            report()
        checks += 1

    meter, memory = Meter(check), int(memory_mb * (1 << 20))
    splits = [split(problem) for problem in problems]
    jobs = [[Job(c.network, c.present, memory, seed, meter) for c in parts.components] for parts in splits]
    everything = [job for own in jobs for job in own]
    with suppress(_TimeUpError):
        run(everything)
    for job in everything:
        job.proof.release()  # now, rather than when the garbage collector comes
    report()
    return [_solution(*found) for found in zip(problems, splits, jobs, strict=True)]


def _totals(parts: Split, jobs: list[Job]) -> tuple[int, int]:
    upper = lower = parts.constant
    for component, job in zip(parts.components, jobs, strict=True):
        upper += component.total(job.bounds.upper)
        lower += component.total(job.bounds.lower)
    return upper, lower


def _solution(problem: Problem, parts: Split, jobs: list[Job]) -> Solution:
    plan = dict(parts.settled)
    for component, job in zip(parts.components, jobs, strict=True):
        plan |= component.plan(job.bounds.values)
    proved = all(job.bounds.proved for job in jobs)
    return Solution({v.id: plan[v.id] for v in problem.variables}, _totals(parts, jobs)[1], proved)

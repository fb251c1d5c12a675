"""Solves problems by descent, then branch and bound."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from dcaad.model.cost import overlap
from dcaad.model.problem import Problem, Solution

Progress = Callable[[int, int], None]


def solve(
    problem: Problem,
    *,
    time_limit: float = 10.0,
    memory_mb: float = 16,
    seed: int = 0,
    clock: Callable[[], float] = time.monotonic,
    progress: Progress | None = None,
) -> Solution:
    """The best plan that can be found within the time limit."""
    deadline = clock() + time_limit
    variables = problem.variables
    count = len(variables)
    scale = count + 1
    index = {v.id: i for i, v in enumerate(variables)}
    unary = [
        [(o + v.move_price * v.moves_to(c)) * scale + v.moves_to(c) for c, o in zip(v.channels, v.outside, strict=True)]
        for v in variables
    ]
    heard: list[list[tuple[int, int]]] = [[] for _ in variables]
    for a, b, alpha in problem.links:
        heard[index[a]].append((index[b], alpha * scale))
        heard[index[b]].append((index[a], alpha * scale))

    def costs(i: int, plan: list[int], start: int, end: int) -> list[int]:
        around = [(variables[j].channels[plan[j]], w) for j, w in heard[i] if start <= j < end]
        return [
            u + sum(w * overlap(c, o) for o, w in around) for c, u in zip(variables[i].channels, unary[i], strict=True)
        ]

    best = [v.channels.index(v.current) if v.current in v.channels else 0 for v in variables]
    for _ in range(10):
        for i in range(count):
            row = costs(i, best, 0, count)
            best[i] = row.index(min(row))
    upper = sum(costs(i, best, 0, i)[best[i]] for i in range(count))
    plan = best[:]
    stack = [(0, c, cost) for c, cost in enumerate(unary[0])] if count else []
    steps = 0
    while stack and ((steps := steps + 1) % 64 or clock() < deadline):
        i, plan[i], cost = stack.pop()
        if cost < upper and i + 1 == count:
            best, upper = plan[:], cost
        elif cost < upper:
            stack += [(i + 1, c, cost + more) for c, more in enumerate(costs(i + 1, plan, 0, i + 1))]
    lower = min([upper, *(cost for _, _, cost in stack)])
    if progress:
        progress(upper // scale, lower // scale)
    return Solution({v.id: v.channels[c] for v, c in zip(variables, best, strict=True)}, lower // scale, not stack)


def solve_all(
    problems: Sequence[Problem],
    *,
    time_limit: float = 10.0,
    memory_mb: float = 16,
    seed: int = 0,
    clock: Callable[[], float] = time.monotonic,
    progress: Progress | None = None,
) -> list[Solution]:
    """Solves several problems within one time limit."""
    share = time_limit / max(1, len(problems))
    return [
        solve(p, time_limit=share, memory_mb=memory_mb, seed=seed, clock=clock, progress=progress) for p in problems
    ]

"""Runs toulbar2, an exact solver for cost function networks, on one of our problems."""

import math
import resource
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from dcaad.model.cost import overlap
from dcaad.model.problem import Problem

OPTIONS = ((), ("-p=16", "-O=-3"), ("-B=1", "-O=-3", "-A"))  # defaults; variable elimination; tree decomposition
_MEMORY_BYTES = 4 << 30


class Result(NamedTuple):
    cost: int | None  # None if the run gave no plan
    proved: bool
    seconds: float  # of CPU


def toulbar2(problem: Problem, seconds: int, options: tuple[str, ...] = ()) -> Result:
    """Minimises the interference alone, so toulbar2 is spared the search for the fewest moves."""
    with tempfile.TemporaryDirectory() as folder:
        source, answer = Path(folder, "problem.wcsp"), Path(folder, "answer")
        source.write_text(_wcsp(problem), encoding="ascii")
        before = _children_seconds()
        command = ["toulbar2", str(source), f"-timer={seconds}", f"-w={answer}", *options]
        done = subprocess.run(command, capture_output=True, text=True, cwd=folder, preexec_fn=_limit_memory)
        spent = _children_seconds() - before
        lines = answer.read_text(encoding="ascii").splitlines() if answer.exists() else []
    if not lines:
        return Result(None, False, spent)
    plan = {v.id: v.channels[int(value)] for v, value in zip(problem.variables, lines[-1].split(), strict=True)}
    return Result(problem.cost(plan), "\nOptimum:" in done.stdout, spent)


def _wcsp(problem: Problem) -> str:
    """The problem as a WCSP file, with its costs divided by their greatest common divisor."""
    variables = problem.variables
    place = {v.id: i for i, v in enumerate(variables)}
    functions = [((i,), {(a,): cost for a, cost in enumerate(v.outside)}) for i, v in enumerate(variables)]
    for one, other, alpha in problem.links:
        i, j = place[one], place[other]
        rows, columns = enumerate(variables[i].channels), list(enumerate(variables[j].channels))
        functions.append(((i, j), {(a, b): alpha * overlap(x, y) for a, x in rows for b, y in columns}))
    functions = [(scope, {key: cost for key, cost in table.items() if cost}) for scope, table in functions]
    functions = [(scope, table) for scope, table in functions if table]
    unit = math.gcd(*(cost for _, table in functions for cost in table.values())) or 1
    top = sum(max(table.values()) for _, table in functions) // unit + 1
    sizes = [len(v.channels) for v in variables]
    lines = [["site", len(sizes), max(sizes), len(functions), top], sizes]
    for scope, table in functions:
        lines.append([len(scope), *scope, 0, len(table)])
        lines += [[*key, cost // unit] for key, cost in table.items()]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _limit_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))

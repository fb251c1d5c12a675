"""Runs toulbar2, an exact solver for cost function networks, on one of our problems."""

import math
import os
import resource
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from dcaad.model.cost import overlap
from dcaad.model.problem import Problem

OPTIONS = ((), ("-B=1", "-O=-3", "-A"), ("-p=16", "-O=-3"))  # defaults; tree decomposition; variable elimination
_MEMORY_BYTES = 4 << 30


class Result(NamedTuple):
    cost: int | None  # None if the run gave no plan
    proved: bool
    seconds: float  # of CPU


def best_of_options(problem: Problem, seconds: float) -> Result:
    """The least cost and the quickest proof that any set of options gives, each with the whole time."""
    results: list[Result] = []
    for options in OPTIONS:
        results.append(toulbar2(problem, min([seconds, *(r.seconds for r in results if r.proved)]), options))
    return min(results, key=lambda r: (math.inf if r.cost is None else r.cost, not r.proved, r.seconds))


def toulbar2(problem: Problem, seconds: float, options: tuple[str, ...] = ()) -> Result:
    """Minimises the interference alone, so toulbar2 is spared the search for the fewest moves."""
    with tempfile.TemporaryDirectory() as folder:
        source, answer, log = (Path(folder, name) for name in ("problem.wcsp", "answer", "log"))
        source.write_text(_wcsp(problem), encoding="ascii")
        before = _children_seconds()
        with log.open("wb") as output:
            command = ["toulbar2", str(source), f"-w={answer}", *options]
            _stop_after(subprocess.Popen(command, stdout=output, stderr=output, preexec_fn=_limit_memory), seconds)
        spent = _children_seconds() - before
        proved = b"\nOptimum:" in log.read_bytes()
        lines = answer.read_text(encoding="ascii").splitlines() if answer.exists() else []
    if not lines:
        return Result(None, False, spent)
    plan = {v.id: v.channels[int(value)] for v, value in zip(problem.variables, lines[-1].split(), strict=True)}
    return Result(problem.cost(plan), proved, spent)


def _stop_after(process: subprocess.Popen[bytes], seconds: float) -> None:
    """Counts CPU time from outside, since toulbar2's own timer is off by up to a quarter on a busy machine."""
    with process:
        while process.poll() is None:
            user, system = Path(f"/proc/{process.pid}/stat").read_text().split()[13:15]
            spent = (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
            if spent > seconds + 1:
                process.kill()
            elif spent > seconds:
                process.terminate()  # it saves its best plan first
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.05)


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

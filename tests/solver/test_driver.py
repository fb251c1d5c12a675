import random

from dcaad.solver import solve
from tests.exhaustive import exhaustive, random_problem


def test_equals_exhaustive_search():
    for seed in range(200):
        problem = random_problem(random.Random(seed))
        solution = solve(problem)
        assert solution.optimal
        assert (problem.total(solution.plan), problem.moves(solution.plan)) == exhaustive(problem), seed
        assert solution.lower_bound == problem.total(solution.plan)

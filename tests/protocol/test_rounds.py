"""The paper's statements, and the real protocol beside exhaustive search."""

import random

import pytest

from dcaad.errors import InputError
from dcaad.model.choices import channels_of
from dcaad.model.cost import ALPHA_ONE
from dcaad.model.problem import Link
from dcaad.model.site import AccessPoint, Site
from dcaad.sim.forest import forest
from dcaad.sim.rounds import run_rounds
from dcaad.sim.topologies import building, random_graph
from tests.exhaustive import exhaustive, random_problem, score


def graph(pairs, numbers=(1, 6, 11)):
    channels = channels_of(numbers, "2g", 20)
    aps = tuple(AccessPoint(name, channels) for name in sorted(set("".join(pairs))))
    return Site(aps, tuple(Link(a, b, ALPHA_ONE) for a, b in pairs)).problem()


@pytest.mark.parametrize(("numbers", "messages"), [((1, 6, 11), 29), (range(1, 12), 277)])
def test_table_2(numbers, messages):
    run = run_rounds(graph(["ab", "ac", "ad", "bc"], numbers), "dcaa-o")
    assert (run.messages, run.tree_messages) == (messages, 6)


def test_dcaa_o_equals_exhaustive_search_and_its_closed_form():
    for seed in range(1000):
        rng = random.Random(seed)
        problem = random_problem(rng, most_plans=250)
        root = rng.choice(problem.variables).id
        run = run_rounds(problem, "dcaa-o", root=root, seed=seed)
        assert (run.algorithm, run.optimal) == ("dcaa-o", True), seed
        assert score(problem, run.plan) == exhaustive(problem), seed
        assert run.messages == forest(problem, root).dcaa_o_messages(problem), seed


@pytest.mark.parametrize("algorithm", ["gather", "auto"])
def test_gather_and_auto_equal_exhaustive_search(algorithm):
    for seed in range(200):
        problem = random_problem(random.Random(seed), most_plans=700)
        run = run_rounds(problem, algorithm, seed=seed)
        assert score(problem, run.plan) == exhaustive(problem), seed
        assert run.lower_bound == problem.total(run.plan), seed
        if algorithm == "gather":
            assert run.messages + run.tree_messages <= 3 * (len(problem.variables) - 1), seed


@pytest.mark.parametrize("algorithm", ["dcaa-o", "gather"])
def test_rounds_that_start_together_collapse_into_one(algorithm):
    for seed in range(100):
        rng = random.Random(seed)
        problem = random_problem(rng, rng.randint(2, 5), palette="three", connected=True)
        run = run_rounds(problem, algorithm, seed=seed, starters=[variable.id for variable in problem.variables])
        assert score(problem, run.plan) == exhaustive(problem), seed


@pytest.mark.parametrize(("aps", "algorithm"), [(5, "dcaa-o"), (6, "gather")])
def test_auto_takes_dcaa_o_for_up_to_five_aps_that_all_hear_each_other(aps, algorithm):
    assert run_rounds(random_graph(aps, (aps - 1) / 2, (1, 6, 11), 0).problem()).algorithm == algorithm


def test_too_large_a_search_is_refused_with_its_count():
    problem = random_graph(16, 4, (1, 6, 11), 0).problem()
    with pytest.raises(InputError, match=f"{forest(problem).dcaa_o_messages(problem):,} messages"):
        run_rounds(problem, "dcaa-o")


def test_gather_takes_under_ten_frames_an_ap_in_a_building():
    assert run_rounds(building(126, seed=1).problem(), "gather", time_limit=0.2).frames < 10 * 126

import itertools
import random
import time

import pytest

from dcaad.model.problem import Problem
from dcaad.sim.forest import forest
from dcaad.sim.rivals import Mail
from dcaad.sim.simple_adopt import run_simple_adopt
from dcaad.sim.topologies import building, random_graph
from tests.exhaustive import exhaustive, random_problem, score


def assert_proves_the_optimum(problem, **options):
    run = run_simple_adopt(problem, time_limit=600, **options)
    best = exhaustive(problem)
    assert score(problem, run.plan) == best
    assert (run.optimal, run.lower_bound) == (True, best[0])


def test_it_equals_exhaustive_search_from_any_root():
    for seed in range(400):
        rng = random.Random(seed)
        problem = random_problem(rng, most_plans=200)
        assert_proves_the_optimum(problem, seed=seed, root=rng.choice(problem.variables).id)


def test_it_equals_exhaustive_search_when_some_messages_take_a_thousand_times_longer(monkeypatch):
    monkeypatch.setattr(random.Random, "expovariate", lambda rng, _: 1000 ** rng.random())
    for seed in range(150):
        assert_proves_the_optimum(random_problem(random.Random(seed), most_plans=200), seed=seed)


def test_it_equals_exhaustive_search_on_branching_trees_with_back_edges():
    for seed in range(40):
        problem = random_problem(random.Random(seed), 7, density=0.15, palette="three", connected=True)
        assert_proves_the_optimum(problem, seed=seed)


def test_a_search_that_is_cut_off_is_honest():
    unproved = 0
    for seed in range(150):
        problem = random_problem(random.Random(seed), most_plans=400)
        best = exhaustive(problem)
        present = {v.id: v.current for v in problem.variables if v.current in v.channels}
        for most in (0, 3, 10, 30, 100):
            run = run_simple_adopt(problem, seed=seed, max_messages=most)
            assert run.lower_bound <= best[0]
            assert not run.optimal or score(problem, run.plan) == best
            if len(present) == len(problem.variables):
                assert problem.total(run.plan) <= problem.total(present)
            unproved += not run.optimal
    assert unproved > 200


def test_without_time_to_search_an_ap_that_has_no_channel_still_avoids_its_neighbours():
    run = run_simple_adopt(random_graph(3, 1, (1, 6, 11), 0).problem(), time_limit=0)
    assert (sorted(channel.number for channel in run.plan.values()), run.messages) == ([1, 6, 11], 0)


def test_messages_follow_the_tree_and_its_back_edges(monkeypatch):
    sent, send = [], Mail.send
    monkeypatch.setattr(Mail, "send", lambda mail, *args: (sent.append(args), send(mail, *args)))
    problem = random_graph(7, 9 / 7, (1, 6, 11), 0).problem()
    run = run_simple_adopt(problem, root="ap3")
    trees = forest(problem, "ap3")
    for sender, receivers, message in sent:
        is_view = hasattr(message, "bound")
        assert list(receivers) == ([trees.parent[sender]] if is_view else trees.descendants[sender])
    assert run.messages == sum(bool(receivers) for _, receivers, _ in sent) > 7
    assert run.tree_messages == 12


def test_the_seed_decides_the_run():
    problem = random_graph(6, 1.5, (1, 6, 11), 0).problem()
    assert run_simple_adopt(problem, seed=1) == run_simple_adopt(problem, seed=1) != run_simple_adopt(problem, seed=2)


def test_it_stops_when_the_clock_says_so():
    clock = itertools.count()
    run = run_simple_adopt(building(30, 0).problem(), time_limit=500, clock=clock.__next__)
    assert (next(clock), run.optimal) == (501, False)


def test_a_site_of_over_a_thousand_aps_gets_a_plan():
    problem = building(1200, 0).problem()
    run = run_simple_adopt(problem, time_limit=0.5, clock=time.process_time)
    assert list(run.plan) == [v.id for v in problem.variables]
    assert not run.optimal


@pytest.mark.parametrize("problem", [Problem((), ()), random_graph(1, 0, (1, 6), 0).problem()])
def test_without_links_it_needs_no_message(problem):
    run = run_simple_adopt(problem)
    assert (run.optimal, run.messages, run.tree_messages) == (True, 0, 0)

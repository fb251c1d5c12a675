import itertools
import random

import pytest

from dcaad.model.channel import make_channel
from dcaad.model.cost import ALPHA_ONE, COST_ONE
from dcaad.model.problem import Link, Problem, Variable, cost_against
from dcaad.sim import local_coord
from dcaad.sim.local_coord import PATIENCE, run_local_coord
from dcaad.sim.rivals import Mail
from dcaad.sim.topologies import building, random_graph
from tests.exhaustive import exhaustive, random_problem, score

ONE, ELEVEN = make_channel(1), make_channel(11)


def interference(problem, plan):
    figures = {}
    for v in problem.variables:
        around = [(plan[a if b == v.id else b], alpha) for a, b, alpha in problem.links if v.id in (a, b)]
        mine = plan[v.id]
        figures[v.id] = v.outside[v.channels.index(mine)] + v.move_price * v.moves_to(mine) + cost_against(mine, around)
    return figures


def is_allowed(problem, plan, name, channel):
    """The rule for a move, worked out centrally."""
    before, after = interference(problem, plan), interference(problem, {**plan, name: channel})
    affected = [other for other in before if other == name or before[other] != after[other]]
    return max(after[other] for other in affected) < max(before[other] for other in affected)


def test_it_claims_nothing_false():
    claims = set()
    for seed in range(120):
        problem = random_problem(random.Random(seed), most_plans=400)
        best = exhaustive(problem)
        for steps in (0, 40, 10**6):
            run = run_local_coord(problem, seed=seed, time_limit=steps, clock=itertools.count().__next__)
            found = score(problem, run.plan)
            assert run.lower_bound <= best[0]
            assert found == best or not run.optimal
            claims.add((run.optimal, found == best))
    assert claims == {(True, True), (False, True), (False, False)}


def test_it_ends_where_the_rule_allows_no_move():
    for seed in range(80):
        problem = random_problem(random.Random(seed))
        plan = run_local_coord(problem, seed=seed, time_limit=600).plan
        assert not any(is_allowed(problem, plan, v.id, channel) for v in problem.variables for channel in v.channels)


def test_every_move_obeys_the_rule_when_locks_are_contended(monkeypatch):
    monkeypatch.setattr(local_coord, "MEAN_TIMER_S", 0.2)
    sent, send = [], Mail.send
    monkeypatch.setattr(Mail, "send", lambda mail, *args: (sent.append(args), send(mail, *args)))
    for seed in range(10):
        sent.clear()
        site = building(8, seed, range(1, 12))
        problem, plan = site.problem(), dict(site.present)
        run = run_local_coord(problem, seed=seed, time_limit=600)
        for sender, _, message in sent:
            if isinstance(message, local_coord.Unlock) and message.channel != plan[sender]:
                assert is_allowed(problem, plan, sender, message.channel)
                plan[sender] = message.channel
        assert run.plan == plan != site.present
        assert any(message == local_coord.Reply(None) for _, _, message in sent)


def test_it_relieves_the_worst_ap_even_if_the_sum_rises():
    variables = (Variable("me", (ONE, ELEVEN), (0, 2 * COST_ONE), ONE), Variable("worst", (ONE,), (5 * COST_ONE,)))
    problem = Problem(variables, (Link("me", "worst", ALPHA_ONE),))
    run = run_local_coord(problem)
    assert run.plan["me"] == ELEVEN
    assert problem.cost(run.plan) > problem.cost({**run.plan, "me": ONE})


def test_an_iteration_costs_a_request_a_reply_from_each_neighbour_and_an_unlock():
    variables = (Variable("me", (ONE, ELEVEN), (0, 0), ONE), *(Variable(name, (ELEVEN,), (0,)) for name in "abc"))
    run = run_local_coord(Problem(variables, tuple(Link("me", name, ALPHA_ONE) for name in "abc")))
    assert (run.messages, run.tree_messages, run.optimal) == (PATIENCE * 5, 0, True)


def test_the_seed_decides_the_run():
    problem = random_graph(9, 2, (1, 6, 11), 0).problem()
    assert run_local_coord(problem, seed=1) == run_local_coord(problem, seed=1) != run_local_coord(problem, seed=2)


def test_it_stops_when_the_clock_says_so():
    clock = itertools.count()
    run = run_local_coord(building(30, 0).problem(), time_limit=500, clock=clock.__next__)
    assert (next(clock), len(run.plan), run.optimal) == (501, 30, False)


@pytest.mark.parametrize("variables", [(), (Variable("me", (ONE, ELEVEN), (COST_ONE, 7), ONE),)])
def test_without_links_it_needs_no_message(variables):
    run = run_local_coord(Problem(variables, ()))
    assert (run.optimal, run.messages, run.lower_bound) == (True, 0, 7 * len(variables))

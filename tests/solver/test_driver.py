import itertools
import random
import subprocess
import sys
import tracemalloc

import pytest

from dcaad.config.site_file import load_site
from dcaad.model.channel import NUMBERS
from dcaad.model.choices import channels_of
from dcaad.model.cost import ALPHA_ONE, COST_ONE, as_number
from dcaad.model.problem import Link, Problem, Variable
from dcaad.model.site import AccessPoint, Site
from dcaad.sim.topologies import building, random_graph
from dcaad.solver import solve, solve_all
from tests.exhaustive import PALETTES, exhaustive, random_problem, score

THREE = channels_of((1, 6, 11), "2g", 20)


def counted(problem, reads, **options):
    """Solves until the clock has been read this often, however fast the machine is."""
    return solve(problem, time_limit=reads, clock=itertools.count().__next__, **options)


def clique(count, channels, price=0):
    variables = [Variable(f"ap{i}", channels, (0,) * len(channels), channels[0], price) for i in range(count)]
    return Problem(
        tuple(variables), tuple(Link(a.id, b.id, ALPHA_ONE) for a, b in itertools.combinations(variables, 2))
    )


def test_equals_exhaustive_search(either_way):
    for seed in range(200):
        problem = random_problem(random.Random(seed), most_plans=1500)
        solution = counted(problem, 1000)
        assert solution.optimal
        assert score(problem, solution.plan) == exhaustive(problem), seed
        assert solution.lower_bound == problem.total(solution.plan)


@pytest.mark.parametrize("palette", ["mixed 2g", "mixed 5g"])
def test_mixed_width_sites_equal_exhaustive_search_over_every_primary(palette):
    lists = [channels_of(NUMBERS[own[0].band][:8], own[0].band, own[0].width_mhz) for own in PALETTES[palette]]
    for seed in range(8):
        rng = random.Random(seed)
        aps = [AccessPoint(f"ap{i}", own, rng.choice(own)) for i, own in enumerate(rng.choices(lists, k=3))]
        fixed = [AccessPoint(f"fixed{i}", (), rng.choice(rng.choice(lists))) for i in range(2)]
        links = [Link(a.id, b.id, rng.randint(0, ALPHA_ONE)) for a, b in itertools.combinations(aps + fixed, 2)]
        site = Site((*aps, *fixed), tuple(links))
        ids = [ap.id for ap in aps]
        plans = [dict(zip(ids, plan, strict=True)) for plan in itertools.product(*(ap.channels for ap in aps))]
        scores = [(site.cost(plan), sum(plan[ap.id] != ap.current for ap in aps)) for plan in plans]
        assert scores[plans.index(site.with_primaries(solve(site.problem()).plan))] == min(scores), seed


def test_short_of_time_or_memory_it_stays_truthful_and_never_makes_things_worse():
    unproved = 0
    for seed in range(80):
        rng = random.Random(seed)
        problem = random_problem(rng, rng.randint(7, 10), palette=rng.choice(("three", "mixed 2g")))
        best = solve(problem)
        solution = counted(problem, rng.choice((0, 2, 8)), memory_mb=rng.choice((0, 0.05, 16)))
        assert solution.lower_bound <= problem.total(best.plan), seed
        assert not solution.optimal or score(problem, solution.plan) == score(problem, best.plan), seed
        if all(v.current in v.channels for v in problem.variables):
            assert score(problem, solution.plan) <= score(problem, {v.id: v.current for v in problem.variables}), seed
        unproved += not solution.optimal
    assert unproved >= 20


@pytest.mark.parametrize(
    "site",
    [random_graph(16, 4, range(1, 12), 0), random_graph(22, 7, (1, 6, 11), 0), building(64, 0), building(200, 0)],
)
def test_without_numpy_every_answer_on_the_way_is_the_same(site, monkeypatch):
    pytest.importorskip("numpy")

    def story():
        told = []
        return counted(site.problem(), 250, progress=lambda *bounds: told.append(bounds)), told

    with_numpy = story()
    monkeypatch.setitem(sys.modules, "numpy", None)
    assert story() == with_numpy


def test_progress_closes_in_and_ends_on_the_answer():
    problem, told = building(100, 1).problem(), []
    solution = counted(problem, 200, progress=lambda *bounds: told.append(bounds))
    uppers, lowers = map(list, zip(*told, strict=True))
    assert len(set(told)) > 2
    assert (uppers, lowers) == (sorted(uppers, reverse=True), sorted(lowers))
    assert told[-1] == (problem.total(solution.plan), solution.lower_bound)


def test_a_hard_problem_does_not_starve_an_easy_one():
    problems = [random_graph(60, 15, (1, 6, 11), 0).problem(), building(20, 0).problem(), Problem((), ())]
    clock = itertools.count()
    solutions = solve_all(problems, time_limit=100, clock=clock.__next__)
    assert [solution.optimal for solution in solutions] == [False, True, True]
    assert next(clock) == 101


def test_a_move_must_earn_its_price():
    gain = COST_ONE  # of parting two APs that share a channel
    for price, moves in ((gain - 1, 1), (gain, 0)):
        problem = clique(2, THREE, price)
        assert problem.moves(solve(problem).plan) == moves


def test_with_channels_to_spare_the_fewest_moves_are_proved_at_once():
    problem = clique(12, channels_of(NUMBERS["6g"][2:], "6g", 20))
    solution = counted(problem, 100)
    assert solution.optimal
    assert score(problem, solution.plan) == (0, 11)


def test_costs_beyond_64_bits_are_exact(either_way):
    problem = random_problem(random.Random(1), 7, density=1, palette="three", plain=False)
    problem = Problem(problem.variables, tuple(link._replace(alpha=link.alpha * 10**15 + 1) for link in problem.links))
    assert score(problem, solve(problem).plan) == exhaustive(problem)


def test_the_largest_site_gets_a_better_plan_with_no_time_at_all():
    rng = random.Random(0)
    variables = tuple(Variable(str(i), THREE, (0, 1, 2), THREE[0]) for i in range(2000))
    pairs = ((i, (i + step * step) % 2000) for i in range(2000) for step in range(1, 26))
    problem = Problem(variables, tuple(Link(str(a), str(b), rng.randint(1, ALPHA_ONE)) for a, b in pairs))
    solution = counted(problem, 0)
    assert (
        0 <= solution.lower_bound < problem.cost(solution.plan) < problem.cost({v.id: THREE[0] for v in variables}) / 3
    )


@pytest.mark.parametrize(
    "site", [random_graph(26, 11, (1, 6, 11), 0), random_graph(16, 5, range(1, 12), 1), building(49, 0)]
)
def test_keeps_to_the_memory_limit(site, either_way):
    problem = site.problem()
    counted(problem, 30)  # imports are not counted
    tracemalloc.start()
    try:
        counted(problem, 120, memory_mb=1)
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


def test_a_home_does_not_import_numpy():
    code = (
        "import sys; from dcaad.sim.topologies import building; from dcaad.solver import solve; "
        "print(solve(building(12, 0).problem()).optimal, 'numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "True False\n"


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("sod-syl-5g", 8.48492),
        ("sod-syl-2g", 10.79348),
        ("sod-cetc331-2g", 19.14894),
        ("sod-hcxy-2g", 57.96805),
        ("uji-campus", 30.61331),
        ("freifunk-berlin-2g", 3.03165),
    ],
)
def test_proves_the_known_optima_of_public_sites(data, name, cost):
    pytest.importorskip("numpy")
    problem = load_site(str(data / "sites" / f"{name}.json"), print).problem()
    solution = counted(problem, 30_000, memory_mb=1024)
    assert solution.optimal
    assert as_number(problem.cost(solution.plan)) == pytest.approx(cost, abs=1e-5)

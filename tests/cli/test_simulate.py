import json

import pytest

from tests.paths import ROOT


def test_the_bundled_house_reaches_the_plan_that_plan_finds(dcaad):
    found = json.loads(dcaad("simulate", "--json").stdout)
    best = json.loads(dcaad("plan", ROOT / "dcaad/sim/house.json", "--json").stdout)
    assert (found["plan"], found["cost"], found["cost_before"]) == (best["plan"], best["cost"], best["cost_before"])
    assert {s["ap"]: s["to"] for s in found["switches"]} == {ap: n for ap, n in best["plan"].items() if n != 1}
    assert all(s["from"] == 1 and s["time_s"] < 60 for s in found["switches"])


def test_a_seed_gives_the_same_run_in_every_process(dcaad):
    def run(seed, hash_seed):
        args = ("--hours", 0.3, "--loss", 0.3, "--jitter", 4, "--seed", seed, "--json")
        return dcaad("simulate", *args, env={"PYTHONHASHSEED": hash_seed}).stdout

    assert run(1, "1") == run(1, "2") != run(2, "1")


@pytest.mark.parametrize("args", [("--hours", 0), ("--hours", 0.1, "--loss", 1)])
def test_without_time_or_beacons_nobody_moves(dcaad, args):
    found = json.loads(dcaad("simulate", *args, "--json").stdout)
    assert (found["switches"], found["cost"]) == ([], found["cost_before"])


def test_the_log_goes_to_standard_error(dcaad):
    done = dcaad("simulate", "--hours", 0.05, "--log", "--json")
    assert done.stderr.count("moved from channel 1") == len(json.loads(done.stdout)["switches"]) > 0


@pytest.mark.parametrize("args", [("--loss", 30), ("--hours", -1), ("--jitter", "inf"), ("missing.yaml",)])
def test_bad_usage_is_named(dcaad, args):
    done = dcaad("simulate", *args)
    assert done.returncode == 2
    assert args[0] in done.stderr

"""`dcaad status` as a user runs it, against a socket that answers with a simulated daemon's status."""

import json
import socketserver
import threading

import pytest

from dcaad.system.client import SOCKET_NAME
from tests.report.daemons import status_in


@pytest.fixture
def serving(tmp_path_factory):
    """Returns the run folder of a daemon that gives this answer."""
    folder = tmp_path_factory.mktemp("run")

    class Daemon(socketserver.StreamRequestHandler):
        def handle(self):
            known = self.rfile.readline() == b"status\n"
            self.wfile.write(json.dumps(server.answer if known else {"error": "unknown request"}).encode())

    def serve(answer):
        server.answer = answer
        return folder

    with socketserver.UnixStreamServer(str(folder / SOCKET_NAME), Daemon) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield serve
        server.shutdown()


@pytest.mark.parametrize("form", [[], ["--json"], ["--site"], ["--prometheus"]], ids=str)
def test_it_loads_no_large_library_and_prints_nothing_that_acts(dcaad, serving, tmp_path, form):
    config = tmp_path / "dcaad"
    config.write_text(f"config dcaad 'main'\n\toption run_dir '{serving(status_in('hostile'))}'\n")
    done = dcaad("status", "-c", config, *form, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert "attic" in done.stdout
    assert done.stdout.replace("\n", "").isprintable()
    modules = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "dcaad.system.client" in modules
    assert not modules & {"scapy", "pyroute2", "numpy", "yaml", "dcaad.agent.agent", "dcaad.solver"}


def test_json_is_the_whole_answer(dcaad, serving):
    status = status_in("hostile")
    assert json.loads(dcaad("status", "--json", "--run-dir", serving(status)).stdout) == status


@pytest.mark.parametrize("scene", ["dry run", "hostile", "two bands"])
def test_the_site_feeds_plan_which_agrees_with_the_daemon(dcaad, serving, scene):
    status = status_in(scene)
    channels = [(radio["advice"] or radio)["channel"] for radio in status["radios"]]
    site = dcaad("status", "--site", "--run-dir", serving(status)).stdout
    assert json.loads(site) == status["site"]
    done = dcaad("plan", "-", "--json", input=site)
    assert done.stderr == ""
    planned = json.loads(done.stdout)
    assert [planned["plan"][radio["id"]] for radio in status["radios"]] == channels
    assert planned["cost_before"] == pytest.approx(sum(radio["cost"] for radio in status["radios"]))


def test_without_a_radio_there_is_no_site(dcaad, serving):
    done = dcaad("status", "--site", "--run-dir", serving(status_in("no radio")))
    assert (done.returncode, done.stdout) == (1, "")
    assert "no radio" in done.stderr


def test_a_daemon_of_another_version_is_named(dcaad, serving):
    done = dcaad("status", "--run-dir", serving({"format": 99, "version": "9.0"}))
    assert (done.returncode, done.stdout) == (1, "")
    assert "version 9.0" in done.stderr
    assert "service dcaad restart" in done.stderr


def test_without_a_daemon_it_says_how_to_start_one(dcaad, tmp_path):
    done = dcaad("status", "--run-dir", tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert "not running" in done.stderr


def test_two_forms_at_once_are_bad_usage(dcaad, tmp_path):
    assert dcaad("status", "--json", "--site", "--run-dir", tmp_path).returncode == 2


def test_replan_without_a_daemon(dcaad, folder):
    done = dcaad("replan", "--run-dir", folder)
    assert done.returncode == 1 and "not running" in done.stderr

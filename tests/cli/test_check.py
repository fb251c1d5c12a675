import json
import socket
from dataclasses import replace

import pytest

from dcaad.check.facts import Wireless
from dcaad.check.finding import Finding
from dcaad.check.gather import gather, hostapd_state
from dcaad.check.text import check_text
from dcaad.cli.main import main
from dcaad.config.loader import effective, load_settings
from dcaad.report.terminal import Terminal, cells
from tests.check.routers import KEY, LIVE, router

FORMS = [(), ("--json",), ("--config-only",), ("--config-only", "--json")]


@pytest.fixture
def config(tmp_path):
    def write(*lines):
        folders = [f"option {name} '{tmp_path / name}'" for name in ("run_dir", "hostapd_dir", "wireless_config")]
        path = tmp_path / "dcaad"
        path.write_text("\n".join(["config dcaad 'main'", *lines, *folders]))
        path.chmod(0o600)
        return path

    return write


@pytest.fixture
def check(monkeypatch, capsys):
    """Runs it on a sound router, and returns the exit status and the findings."""
    monkeypatch.setattr("dcaad.check.gather.gather", lambda _: router())

    def run(*args):
        status = main(["check", "--json", *map(str, args)])
        report = json.loads(capsys.readouterr().out)
        assert report["ok"] == (status == 0)
        return status, [Finding(**finding) for finding in report["findings"]]

    return run


def verdicts(findings, topic):
    return [finding.verdict for finding in findings if finding.topic == topic]


def test_config_only_prints_the_settings_in_force(dcaad, config):
    path = config(f"option key '{KEY}'", "option dryrun 0")
    done = dcaad("check", "-c", path, "--config-only", "--json")
    assert (done.returncode, json.loads(done.stdout)) == (0, effective(load_settings(str(path), print)))
    assert "nearest known one is 'dry_run'" in done.stderr


@pytest.mark.parametrize("form", FORMS)
def test_a_bad_config_is_status_2(dcaad, config, form):
    path = config("option dryrun 0", "option hold_time soon")
    done = dcaad("check", "-c", path, *form)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"{path}:3: hold_time" in done.stderr and f"{path}:2: unknown option" in done.stderr
    assert dcaad("check", "-c", path.with_name("absent"), *form).returncode == 2


@pytest.mark.parametrize("form", FORMS)
def test_no_key_shows_and_no_file_is_made(dcaad, config, form):
    path = config(f"option key '{KEY}'", f"option second_key '{KEY}-2'", f"option kye '{KEY}'")
    done = dcaad("check", "-c", path, *form)
    assert "key" in done.stdout and KEY not in done.stdout + done.stderr
    assert list(path.parent.iterdir()) == [path]


def test_the_config_may_come_from_standard_input(dcaad):
    done = dcaad("check", "-c", "-", "--config-only", input=f"key: {KEY}\nenabled: false")
    assert done.returncode == 0
    assert "standard input is valid" in done.stdout and "switched off" in done.stdout


def test_the_exit_status_follows_failures_and_not_warnings(check, config, monkeypatch):
    assert check("-c", config("option dryrun 0"))[0] == 0
    assert check("-c", config("option enabled 0"))[0] == 1
    monkeypatch.setattr("dcaad.check.gather.gather", lambda _: router(wireless=Wireless(problem="no Wi-Fi")))
    assert check("-c", config())[0] == 1


def test_the_key_is_judged(check, config):
    assert verdicts(check("-c", config())[1], "key") == ["note"]
    path = config(f"option key '{KEY}'")
    assert verdicts(check("-c", path)[1], "key") == ["ok"]
    path.chmod(0o644)
    assert verdicts(check("-c", path)[1], "key") == ["ok", "warning"]


def test_the_router_is_checked_even_without_the_usual_config(check, tmp_path, monkeypatch):
    monkeypatch.setattr("dcaad.cli.check.DEFAULT_PATH", str(tmp_path / "absent"))
    status, findings = check()
    assert (status, verdicts(findings, "config"), verdicts(findings, "hostapd")) == (1, ["fail"], ["ok"])


def test_uncommitted_changes_are_pointed_out(check, config, tmp_path, monkeypatch):
    changes, path = tmp_path / "changes", config()
    monkeypatch.setattr("dcaad.check.config.DEFAULT_PATH", str(path))
    monkeypatch.setattr("dcaad.check.config._UNCOMMITTED", str(changes))
    changes.touch()
    assert verdicts(check("-c", path)[1], "config") == ["ok"]
    changes.write_text("dcaad.main.dry_run='0'\n")
    assert verdicts(check("-c", path)[1], "config") == ["ok", "warning"]


def test_a_daemon_that_is_absent_is_told_from_one_that_hangs(tmp_path, monkeypatch):
    monkeypatch.setattr("dcaad.system.client._PATIENCE_S", 0.05)
    settings = replace(LIVE, run_dir=str(tmp_path), hostapd_dir=str(tmp_path), wireless_config=str(tmp_path / "none"))
    assert gather(settings).daemon is None
    with socket.socket(socket.AF_UNIX) as silent:
        silent.bind(str(tmp_path / "control"))
        assert gather(settings).daemon is None  # as a killed daemon leaves it
        silent.listen()
        assert "did not answer" in gather(settings).daemon


def test_a_dead_hostapd_socket_says_more_than_a_missing_one(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as dead:
        dead.bind(str(tmp_path / "guest"))
    assert isinstance(hostapd_state([str(tmp_path / "ap0"), str(tmp_path / "guest")]), ConnectionRefusedError)


@pytest.mark.parametrize("width", [20, 49, 50, 80])
def test_the_text_fits_and_is_inert(width):
    findings = [Finding("hostapd", "fail", "no socket at \x1b[2J" + "/long" * 30, "set hostapd_dir", "ap\x07")]
    text = check_text([*findings, Finding("key", "ok", "a key is set")], "It", Terminal(width, encoding="ascii"))
    assert max(map(cells, text.split("\n"))) <= width
    assert text.isascii() and text.replace("\n", "").isprintable()
    assert text.startswith("ok ") and "-> set" in text
    assert " ".join(text.split()).endswith("It will not work as it is: 1 failure.")

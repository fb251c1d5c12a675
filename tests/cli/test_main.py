from dcaad import __version__
from dcaad.cli.main import COMMANDS


def test_help_names_every_command_and_each_has_its_own(dcaad):
    overview = dcaad("--help").stdout
    for command in (*COMMANDS, "--dry-run"):
        assert f"dcaad {command}" in overview
        assert dcaad(command, "--help").stdout.startswith(f"usage: dcaad {command}")


def test_version(dcaad):
    assert dcaad("--version").stdout == f"dcaad {__version__}\n"


def test_an_unknown_command_is_bad_usage(dcaad):
    done = dcaad("stats\x1b[2J")
    assert done.returncode == 2
    assert "dcaad status" in done.stderr
    assert "\x1b" not in done.stderr


def test_options_of_the_dry_run_point_to_it(dcaad):
    assert "add --dry-run" in dcaad("--from", "scan.txt").stderr


def test_keygen_prints_a_new_256_bit_key(dcaad):
    keys = {dcaad("keygen").stdout.strip() for _ in range(2)}
    assert [len(bytes.fromhex(key)) for key in keys] == [32, 32]

"""A pytest plugin (-p tests.vm.no_skips) that fails a run in which a test was skipped, or none passed."""

import pytest


def pytest_sessionfinish(session):
    if session.exitstatus != pytest.ExitCode.OK or session.config.option.collectonly:
        return
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    skipped, passed = (len(reporter.stats.get(outcome, ())) for outcome in ("skipped", "passed"))
    if skipped or not passed:
        reporter.write_line(
            f"\nFAILED: every test has to run here, but {skipped} skipped and {passed} passed", red=True
        )
        session.exitstatus = pytest.ExitCode.TESTS_FAILED

"""Starts the daemon by forking the test process. Under emulation, starting Python afresh takes longer than a test."""

import gc
import os
import signal
import sys
import time
import traceback

import dcaad.cli.daemon
import dcaad.system.daemon  # noqa: F401 - imported once, for every child
from dcaad.cli.main import main


class Forked:
    """The part of subprocess.Popen that the tests use."""

    def __init__(self, arguments, output):
        self.returncode = None
        self.pid = os.fork()
        if self.pid == 0:
            status = 1
            try:
                gc.freeze()  # or the parent's garbage would close descriptors whose numbers are in use again
                for standard in (1, 2):
                    os.dup2(output.fileno(), standard)
                os.closerange(3, max(map(int, os.listdir("/proc/self/fd"))) + 1)
                sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
                status = main(arguments)
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(status)

    def poll(self):
        if self.returncode is None and (ended := os.waitpid(self.pid, os.WNOHANG))[0]:
            self.returncode = os.waitstatus_to_exitcode(ended[1])
        return self.returncode

    def wait(self, timeout=60):
        deadline = time.monotonic() + timeout
        while self.poll() is None and time.monotonic() < deadline:
            time.sleep(0.1)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)

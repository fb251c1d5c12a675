"""Runs one command where there are simulated radios: in a QEMU guest, or on the host's own mac80211_hwsim."""

import contextlib
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from tests.vm.image import HarnessError, output, prepare, program

# The variables that reach the guest. The others describe the host.
PASSED_ON = re.compile(r"(DCAAD_|PYTHON|PYTEST_|LC_)\w+|CI|COLUMNS|HOME|LANG|NO_COLOR")
# A busy host makes the guest distrust its cycle counter, and every other clock is slow to read under emulation.
KERNEL_OPTIONS = "console=ttyS0 loglevel=5 panic=-1 mitigations=off no_timer_check tsc=reliable"
CONSOLE_LINES = 30  # of the kernel's log, shown when the guest gives no exit status


@dataclass(frozen=True)
class Job:
    command: list[str]
    radios: int
    timeout: float  # seconds, booting included
    results: Path  # the one folder whose contents outlive the guest

    def environment(self, results):
        return {
            **{name: value for name, value in os.environ.items() if PASSED_ON.fullmatch(name)},
            "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}:/usr/sbin:/sbin",
            "PYTHONUNBUFFERED": "1",
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",  # importing them is slow in the guest
            "DCAAD_HWSIM": str(self.radios),
            "DCAAD_RESULTS": str(results),
        }


def run_in_guest(job, *, cpus, memory_mb, emulate, counted):
    """Returns the command's exit status. Its output goes to this process's standard output as it comes."""
    image = prepare()
    with tempfile.TemporaryDirectory(prefix="dcaad-vm-") as scratch:
        folder = Path(scratch)
        variables = [f"{name}={value}" for name, value in job.environment("/run/vm/results").items()]
        command = shlex.join(["env", "-i", "TMPDIR=/run/tmp", *variables, *job.command])
        (folder / "command.sh").write_text(f"cd {shlex.quote(os.getcwd())} && {command}\nexit\n")
        (folder / "radios").write_text(str(job.radios))
        (folder / "modules").symlink_to(image.modules)
        shutil.copy(Path(__file__).with_name("guest.sh"), folder)
        console = job.results / "console.log"
        qemu = [
            program("qemu-system-x86_64"),
            *("-nodefaults", "-no-reboot", "-display", "none", "-nic", "none"),
            *(("-accel", "kvm") if not (emulate or counted) and _has_kvm() else ()),
            *("-accel", "tcg"),  # QEMU takes the first accelerator that starts
            *(("-icount", "shift=0,sleep=off") if counted else ()),
            *("-cpu", "max", "-smp", "1" if counted else str(cpus), "-m", str(memory_mb)),
            *("-kernel", str(image.kernel), "-initrd", str(image.initramfs)),
            *("-append", KERNEL_OPTIONS + (" tsc_early_khz=1000000" if counted else _counter_rate())),
            *("-chardev", f"file,id=console,path={_option(console)}", "-serial", "chardev:console"),
            *("-chardev", "file,id=output,path=/dev/stdout"),
            *("-device", "virtio-serial-pci", "-device", "virtserialport,chardev=output"),
            *_share("host", "/", "readonly=on,multidevs=remap"),
            *_share("job", folder, "readonly=off"),
            *_share("results", job.results, "readonly=off"),
        ]
        try:
            _run(qemu, job.timeout)
            if not (folder / "status").exists():
                raise HarnessError("the VM stopped before the command had finished")
        except HarnessError as error:
            lines = console.read_text(errors="replace").splitlines() if console.exists() else []
            raise HarnessError("\n".join([str(error), *lines[-CONSOLE_LINES:]])) from None
        return int((folder / "status").read_text())


def run_on_host(job):
    if os.geteuid() != 0:
        raise HarnessError("loading mac80211_hwsim needs root")
    if Path("/sys/module/mac80211_hwsim").exists():
        raise HarnessError("mac80211_hwsim is loaded already; if nothing needs it: modprobe -r mac80211_hwsim")
    output("modprobe", "mac80211_hwsim", f"radios={job.radios}")
    try:
        return _run(job.command, job.timeout, env={**os.environ, **job.environment(job.results)})
    finally:
        output("modprobe", "--remove", "mac80211_hwsim")


def _has_kvm():
    """Some hosts have /dev/kvm without hardware behind it, and cannot run an ordinary kernel on that."""
    return os.access("/dev/kvm", os.R_OK | os.W_OK) and re.search(r"\b(vmx|svm)\b", Path("/proc/cpuinfo").read_text())


def _counter_rate():
    """The guest reads the host's cycle counter, and misjudges its rate, by a factor even, while the host is busy."""
    bogomips = re.search(r"^bogomips\s*: ([\d.]+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f" tsc_early_khz={float(bogomips[1]) * 500:.0f}" if bogomips else ""  # on x86, twice that rate in MHz


def _option(path):
    return str(path).replace(",", ",,")


def _share(tag, path, options):
    return (
        *("-fsdev", f"local,id={tag},path={_option(path)},security_model=none,{options}"),
        *("-device", f"virtio-9p-pci,fsdev={tag},mount_tag={tag}"),
    )


def _run(command, timeout, **options):
    """Runs a command in a process group of its own, and leaves nothing of that group behind."""
    try:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, process_group=0, **options
        )
    except OSError as error:
        raise HarnessError(f"cannot run {command[0]}: {error.strerror}") from None
    # QEMU reopens its standard output, which would truncate a log file. A pipe stands between them.
    with process, subprocess.Popen(["cat"], stdin=process.stdout):
        process.stdout.close()
        try:
            return process.wait(timeout)
        except subprocess.TimeoutExpired:
            raise HarnessError(f"stopped after {timeout:g} s; see --timeout") from None
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

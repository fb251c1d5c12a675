"""The guest's kernel and initial RAM disk, made from Debian's packages and kept in the user's cache."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

INIT = Path(__file__).with_name("init.sh")
PACKAGES = "qemu-system-x86 busybox-static kmod cpio iproute2 iputils-ping hostapd wpasupplicant iw wireless-regdb"
# Enough to reach the host's files. The guest loads every other module from there.
BOOT_MODULES = ["virtio_pci", "virtio_console", "9pnet_virtio", "9p", "overlay"]


class HarnessError(Exception):
    """The command could not be run, or did not finish."""


@dataclass(frozen=True)
class Image:
    kernel: Path
    initramfs: Path
    modules: Path


def program(name):
    """The path of a program, also where an ordinary user's PATH lacks the sbin folders."""
    path = shutil.which(name) or shutil.which(name, path="/usr/sbin:/sbin")
    if path is None:
        raise HarnessError(f"{name} is missing. On Debian: apt-get install {PACKAGES}")
    return path


def output(name, *args, **options):
    done = subprocess.run([program(name), *map(str, args)], capture_output=True, **options)
    if done.returncode:
        raise HarnessError(f"{name} failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def prepare():
    """Makes whatever the cache lacks. Several processes may call this at once."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "dcaad" / "vm"
    cache.mkdir(parents=True, exist_ok=True)
    tree = cache / "kernel"
    with open(cache / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not tree.exists():
            _unpack_kernel(tree)
        (modules,) = (tree / "lib/modules").iterdir()
        recipe = INIT.read_bytes() + " ".join([modules.name, *BOOT_MODULES]).encode()
        initramfs = cache / f"initramfs-{hashlib.sha256(recipe).hexdigest()[:16]}"
        if not initramfs.exists():
            _write_initramfs(initramfs, tree, modules.name)
    return Image(tree / "boot" / f"vmlinuz-{modules.name}", initramfs, modules)


def _unpack_kernel(tree):
    depends = output("apt-cache", "depends", "linux-image-amd64").decode()
    package = re.search(r"linux-image-\d\S*", depends)
    if package is None:
        raise HarnessError("apt knows no linux-image-amd64. The VM needs Debian's package lists: run apt-get update")
    print(f"vm: unpacking {package[0]} into {tree}", file=sys.stderr, flush=True)
    with tempfile.TemporaryDirectory(dir=tree.parent) as scratch:
        output("apt-get", "download", package[0], cwd=scratch)
        unpacked = Path(scratch, "kernel")
        output("dpkg-deb", "--extract", next(Path(scratch).glob("*.deb")), unpacked)
        if not (unpacked / "lib").exists():  # Debian 13 has the modules under /usr
            (unpacked / "lib").symlink_to("usr/lib")
        (modules,) = (unpacked / "lib/modules").iterdir()
        output("depmod", "--basedir", unpacked, modules.name)
        unpacked.rename(tree)


def _write_initramfs(target, tree, release):
    busybox = program("busybox")
    if subprocess.run(["ldd", busybox], capture_output=True).returncode == 0:
        raise HarnessError(f"{busybox} needs shared libraries. On Debian: apt-get install busybox-static")
    listing = output("modprobe", "--dirname", tree, "--set-version", release, "--show-depends", "--all", *BOOT_MODULES)
    in_load_order = dict.fromkeys(re.findall(r"^insmod (.+\.ko\S*)", listing.decode(), re.MULTILINE))
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        root = Path(scratch, "root")
        for folder in ("bin", "modules"):
            (root / folder).mkdir(parents=True)
        shutil.copy(busybox, root / "bin/busybox")
        shutil.copy(INIT, root / "init")
        (root / "init").chmod(0o755)
        for position, module in enumerate(in_load_order):
            shutil.copy(module, root / "modules" / f"{position:02}-{Path(module).name}")
        names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
        archive = Path(scratch, "initramfs")
        archive.write_bytes(output("cpio", "--create", "--format=newc", cwd=root, input=names.encode()))
        archive.rename(target)

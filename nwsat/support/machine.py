"""The memory and the cores that this process may use, and whether another process still lives."""

import os
import socket
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def usable_memory() -> int:
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for folder in _control_groups("memory"):
        limits += _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")
    return min(limits + _slurm_memory())


def _slurm_memory() -> list[int]:
    """Without control groups, only SLURM's variables tell a job its share. They count MiB."""
    if per_node := _variables("SLURM_MEM_PER_NODE"):
        return [per_node[0] << 20]
    cores = _variables("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE") or [1]
    return [per_core * cores[0] << 20 for per_core in _variables("SLURM_MEM_PER_CPU")]


def resident_bytes(process: int | str = "self") -> int:
    """The memory that a process holds now, or 0 where there is no /proc to tell."""
    with suppress(OSError):
        pages = Path(f"/proc/{process}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")
    return 0


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1, *_variables("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE")]
    for folder in _control_groups("cpu"):
        share = _numbers(
            folder / "cpu.max", folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us"
        )
        if len(share) == 2:
            quota, period = share
            limits.append(-(-quota // period))
    return min(limits)


def _numbers(*paths: Path) -> list[int]:
    """The positive numbers in those files that exist. No limit is written "max" or -1."""
    tokens = []
    for path in paths:
        with suppress(OSError):
            tokens += path.read_text().split()
    return _positive(tokens)


def _variables(*names: str) -> list[int]:
    """The same of the environment, where no limit is written 0."""
    return _positive([os.environ.get(name, "").strip() for name in names])


def _positive(tokens: list[str]) -> list[int]:
    return [int(token) for token in tokens if token.isdecimal() and int(token)]


def _control_groups(controller: str) -> list[Path]:
    """Containers and SLURM set their limits on this process's control group or one above it.

    Version 2 has one tree, which names no controller. Version 1 has a tree for each.
    """
    folders = [CGROUP_ROOT]
    with suppress(OSError, ValueError):
        for line in OWN_CGROUPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                trees = {controllers, controller} if controllers else {""}
                group = Path(name.lstrip("/"))
                folders += [
                    CGROUP_ROOT / tree / up for tree in trees for up in (group, *group.parents)
                ]
    return folders


@cache
def _host() -> str:
    """Process numbers mean the same wherever this is the same."""
    namespace = ""
    with suppress(OSError):
        namespace = os.readlink("/proc/self/ns/pid")
    return sha256(os.fsencode(socket.gethostname() + namespace)).hexdigest()[:8]


def process_tag() -> str:
    """Names this process among all that share a file system."""
    return f"{_host()}-{os.getpid()}"


def is_alive(tag: str) -> bool | None:
    """Whether the process with this tag still runs. None if it cannot be seen from here."""
    host, _, pid = tag.partition("-")
    if host != _host() or not pid.isdecimal() or len(pid) > 9:
        return None
    try:
        os.kill(int(pid), 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass
    with suppress(OSError):  # a zombie has ended, though its parent has not noticed
        return Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()[0] != b"Z"
    return True

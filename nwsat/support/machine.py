"""The memory and the cores that this process may use, and whether another process still lives."""

import os
import re
import socket
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

import psutil

CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def usable_memory() -> int:
    """The tasks of a SLURM job on one node share that node's memory, and their control group's."""
    shared = [psutil.virtual_memory().total, *(x << 20 for x in _variables("SLURM_MEM_PER_NODE"))]
    for folder in _control_groups("memory"):
        shared += _numbers(folder / "memory.max") + _numbers(folder / "memory.limit_in_bytes")
    own = [(mib << 20) * (_slurm_cores() or [1])[0] for mib in _variables("SLURM_MEM_PER_CPU")]
    return min([min(shared) // _slurm_tasks(), *own])


def _slurm_tasks() -> int:
    """The most that this step has on a node. SLURM writes them as in 4(x2),3.

    A batch script is in no step, and is the only task until it starts one.
    """
    counts = re.sub(r"\(x\d+\)", "", os.environ.get("SLURM_STEP_TASKS_PER_NODE", ""))
    return max(_positive(counts.split(",")), default=1)


def _slurm_cores() -> list[int]:
    """Those of this task, if SLURM says."""
    shares = [max(1, cores // _slurm_tasks()) for cores in _variables("SLURM_CPUS_ON_NODE")]
    return _variables("SLURM_CPUS_PER_TASK") + shares


def resident_bytes(process: int | None = None) -> int:
    """The memory that a process, or this one, holds now."""
    with suppress(psutil.Error):
        return int((psutil.Process(process) if process else _itself(os.getpid())).memory_info().rss)
    return 0


@cache
def _itself(pid: int) -> psutil.Process:
    """Making one takes longer than asking it. A fork has another number."""
    return psutil.Process(pid)


def family_bytes(process: int) -> int:
    """The same of a process and all that it has started."""
    with suppress(psutil.Error):
        children = psutil.Process(process).children(recursive=True)
        return resident_bytes(process) + sum(resident_bytes(child.pid) for child in children)
    return 0


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1, *_slurm_cores()]
    for folder in _control_groups("cpu"):
        share = _numbers(*(folder / f"cpu.{x}" for x in ("max", "cfs_quota_us", "cfs_period_us")))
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
                above = group, *group.parents
                folders += [CGROUP_ROOT / tree / up for tree in trees for up in above]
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
    try:  # a zombie has ended, though its parent has not noticed
        return bool(psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True

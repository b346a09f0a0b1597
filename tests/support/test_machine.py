import pytest

from nwsat.support import machine

VERSIONS = {
    "0::/slurm/job/step": {
        "slurm/job/memory.max": "5000000",
        "slurm/job/step/memory.max": "max",
        "slurm/cpu.max": "50000 100000",
    },
    "4:memory:/slurm/job/step\n3:cpu,cpuacct:/slurm/job\n0::/": {
        "memory/slurm/job/memory.limit_in_bytes": "5000000",
        "memory/memory.limit_in_bytes": "9223372036854771712",
        "cpu,cpuacct/slurm/job/cpu.cfs_quota_us": "100000",
        "cpu,cpuacct/slurm/job/cpu.cfs_period_us": "100000",
        "cpu,cpuacct/cpu.cfs_quota_us": "-1",
        "cpu,cpuacct/cpu.cfs_period_us": "100000",
    },
}


@pytest.mark.parametrize("groups", VERSIONS, ids=["version 2", "version 1"])
def test_control_groups_limit_memory_and_cores(tmp_path, monkeypatch, groups):
    for name, text in {**VERSIONS[groups], "own": groups}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64))
    assert (machine.usable_memory(), machine.usable_cores()) == (5_000_000, 1)


@pytest.mark.parametrize(
    ("variables", "mebibytes", "cores"),
    [
        ({"CPUS_PER_TASK": "3", "MEM_PER_NODE": "100"}, 100, 3),
        ({"CPUS_PER_TASK": "3", "MEM_PER_CPU": "100"}, 300, 3),
        ({"CPUS_ON_NODE": "2", "MEM_PER_NODE": "0", "MEM_PER_CPU": "50"}, 100, 2),
        ({"CPUS_ON_NODE": "8", "MEM_PER_NODE": "100", "STEP_TASKS_PER_NODE": "4(x9),3"}, 25, 2),
        ({"CPUS_PER_TASK": "many", "MEM_PER_NODE": "64"}, 64, 64),
    ],
)
def test_without_control_groups_slurms_variables_rule(
    tmp_path, monkeypatch, variables, mebibytes, cores
):
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64))
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert (machine.usable_memory() >> 20, machine.usable_cores()) == (mebibytes, cores)

"""The shipped SLURM scripts, against what their jobs need."""

import os
import re
import shlex
import subprocess
from math import exp

import pytest
from truth import ROOT

from nwsat.engines.norms.bands import Band
from nwsat.engines.norms.costs import CORES_OF_A_CARD
from nwsat.formats.asked import family
from nwsat.runs.shards import divide, share_each
from nwsat.runs.units import Portion
from nwsat.search.choice import job_of
from nwsat.support.limits import table_memory
from nwsat.support.measures import parse_duration, parse_size

SCRIPTS = sorted(ROOT.glob("instances/slurm/*.sbatch"))
every_script = pytest.mark.parametrize("path", SCRIPTS, ids=lambda path: path.stem)


class Script:
    def __init__(self, path):
        text = path.read_text().replace("\\\n", " ")
        self.asks = dict(re.findall(r"#SBATCH --([\w-]+)=(\S+)", text))
        self.task, n, *words = shlex.split(re.search(r"^nwsat (.*)", text, re.MULTILINE)[1])
        self.flags = dict(zip(words[::2], words[1::2], strict=True))
        wanted = family(int(n), fix=int(self.flags.get("--fix", 1)))
        self.job = job_of(self.task, wanted, {"engine": self.flags["--engine"]})
        self.shards, self.cores = (
            int(self.flags["--shard"].split("/")[1]),
            int(self.asks["cpus-per-task"]),
        )
        self.memory = table_memory(parse_size(self.flags["--memory"]))
        self.core_seconds = parse_duration(self.flags["--timeout"]) * self.cores
        if self.flags.get("--device") == "cuda":
            self.core_seconds *= CORES_OF_A_CARD / self.cores

    def hands(self):
        whole = [Portion.whole(block) for block in self.job.blocks()]
        if self.task == "classify":
            return divide(whole, self.shards)
        return [share_each(whole, self.shards, shard) for shard in range(self.shards)]

    def reached(self):
        """By the cost model, each portion that a shard begins, with the share that it finishes."""
        for hand in self.hands():
            left = self.core_seconds
            for portion in hand:
                if left > 0:
                    yield portion, min(1, left / portion.seconds(self.memory))
                left -= portion.seconds(self.memory)

    def least_bytes(self, block):
        if self.job.engine == "norm":
            return Band(block.structure, **block.terms).peak_bytes(self.cores)
        return block.cost.resident_bytes + block.cost.table_bytes / block.slices


@every_script
def test_it_asks_slurm_for_more_than_it_gives_nwsat(path):
    script = Script(path)
    assert script.asks["array"] == f"0-{script.shards - 1}"
    assert ("gpus" in script.asks) == ("--device" in script.flags)
    assert parse_size(script.asks["mem"]) >= parse_size(script.flags["--memory"]) + (1 << 30)
    assert parse_duration(script.asks["time"]) >= parse_duration(script.flags["--timeout"]) + 300


@every_script
def test_its_memory_holds_every_block_that_it_reaches_with_room_to_spare(path):
    script = Script(path)
    assert script.memory > 1.3 * max(script.least_bytes(p.block) for p, _ in script.reached())


@every_script
def test_its_time_gives_what_the_results_say(path):
    script = Script(path)
    if script.task == "classify":
        assert (
            max(sum(p.seconds(script.memory) for p in hand) for hand in script.hands())
            < script.core_seconds / 1.5
        )
        return
    chances = sum(
        done
        * p.block.cost.expected_finds
        * len(p.slices)
        * len(p.pieces)
        / p.block.slices
        / p.block.pieces
        for p, done in script.reached()
    )
    hours = parse_duration(script.asks["time"]) / 3600
    cells = f"`{path.name}`", script.shards, script.cores, script.asks["mem"][:-1], f"{hours:g}"
    stated = f"| {' | '.join(map(str, cells))} | {min(0.99, 1 - exp(-chances)):.2f} |"
    assert stated in (ROOT / "docs/results.md").read_text()


@pytest.mark.parametrize("path", [path for path in SCRIPTS if "find" in path.stem])
@pytest.mark.parametrize(("code", "cancelled"), [(0, "--quiet 77_0 77_1 77_3\n"), (3, "")])
def test_the_shard_that_finds_ends_the_others_and_not_itself(tmp_path, path, code, cancelled):
    for name, body in {"nwsat": f"exit {code}", "scancel": 'echo "$@"'}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    array = {"JOB_ID": "77", "TASK_ID": "2", "TASK_MIN": "0", "TASK_MAX": "3"}
    variables = {f"SLURM_ARRAY_{name}": value for name, value in array.items()}
    variables["PATH"] = f"{tmp_path}:{os.environ['PATH']}"
    done = subprocess.run(["bash", path], env=variables, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (code, cancelled)

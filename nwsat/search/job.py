"""A job: a task, a family, and the engine that does it. Equal jobs can share a run file."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from pathlib import Path
from typing import Any, TypedDict, cast

from nwsat.core.errors import InputError, shorten
from nwsat.core.family import Family, StructureOptions, family, whole_number
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block, Method, Task, Workload
from nwsat.engines.registry import ENGINES
from nwsat.search.plan import promising_structures
from nwsat.search.resources import ResourceOptions

# The core-seconds that `auto` grants a solver, by the cost model, before it turns to the join.
_PATIENCE = 60
_PLANNED_PATIENCE = 15  # a plan may rest on a structure that turns out to be empty


class MethodOptions(TypedDict, total=False):
    engine: str | None
    solver: str | None
    encoding: str | None
    sieve: bool
    seed: int | None
    proof: str | os.PathLike[str] | None


def split_options(
    n: object, options: dict[str, Any]
) -> tuple[Family, MethodOptions, ResourceOptions]:
    def part(kind: Any) -> Any:
        return {key: value for key, value in options.items() if key in kind.__annotations__}

    method, resources = part(MethodOptions), part(ResourceOptions)
    rest = {key: value for key, value in options.items() if key not in method | resources}
    return family(n, **cast(StructureOptions, rest)), method, resources


@dataclass(frozen=True)
class Job:
    task: Task
    family: Family
    engine: str
    method: Method
    patience: float = inf
    begun: tuple[Structure, ...] = ()  # searched even if ruled out, since a run file holds them

    @staticmethod
    def of(task: Task, wanted: Family, options: MethodOptions, *, lasting: bool = False) -> "Job":
        """A `lasting` job has a run file or a cluster, and so keeps to one engine."""
        job = Job(task, wanted, "auto", _method(task, options))
        names = ["auto", *(name for name, engine in ENGINES.items() if task in engine.tasks)]
        name = str(options.get("engine") or "auto").strip().lower().replace("-", "")
        if name not in names:
            given = shorten(options.get("engine"))
            raise InputError(f"the engines of {task} are {', '.join(names)}, not {given}")
        job = job._automatic(lasting) if name == "auto" else replace(job, engine=name)
        return replace(job, method=ENGINES[job.engine].accept(task, wanted.base, job.method))

    def _automatic(self, lasting: bool) -> "Job":
        if self.method.solver or self.method.encoding or self.method.proof:
            return replace(self, engine="sat")
        solver, join = replace(self, engine="cpsat"), replace(self, engine="join")
        if not self.method.sieve:
            return solver
        if self.task == "classify" or lasting:
            return join
        patience, expected = (
            _PLANNED_PATIENCE if self.is_planned else _PATIENCE,
            solver.seconds_to_find(),
        )
        if expected <= patience:
            return replace(solver, patience=patience)
        return solver if expected < join.seconds_to_find() else join

    @staticmethod
    def of_record(record: dict[str, Any]) -> "Job":
        wanted, method, _ = split_options(
            record["n"], {k: v for k, v in record.items() if k not in ("n", "task")}
        )
        return Job.of(record["task"], wanted, method)

    def record(self) -> dict[str, Any]:
        """The job as a run file stores it: the keys of an instance that shape its units."""
        record = {"task": self.task, **self.family.options(), "engine": self.engine}
        record |= {"seed": self.method.seed} if self.method.seed else {}
        return record if self.method.sieve else record | {"sieve": False}

    def __str__(self) -> str:
        method, words = self.method, [self.task, str(self.family.n)]
        words += [str(self.family).replace("unconstrained", ""), f"--engine {self.engine}"]
        words += [f"--seed {method.seed}"] if method.seed else []
        return " ".join(filter(None, [*words, "" if method.sieve else "--no-sieve"]))

    @property
    def is_planned(self) -> bool:
        """A find with no structure follows the plan, unless it is to be one model."""
        return self.task == "find" and self.family.is_bare and self.method.sieve

    @cached_property
    def structures(self) -> list[Structure]:
        """Those that are not ruled out at once. Proofs and cross-checks take the others too."""
        if self.is_planned:
            return promising_structures(self.family.n)
        if self.method.proof:
            return self.family.structures
        if self.task == "classify" and self.engine != "join":
            return [structure for structure in self.family.structures if cases(structure)]
        return [s for s in self.family.structures if s in self.begun or not obstruction(s)]

    def workload(self) -> Workload:
        return ENGINES[self.engine].workload(self.task, self.structures, self.method)

    def blocks(self, workload: Workload) -> list[Block]:
        """Under a plan, only the unconstrained blocks say anything about the order."""
        if not self.is_planned:
            return workload.blocks()
        return [
            block if block.name.startswith("unconstrained") else replace(block, exhaustive=False)
            for block in workload.blocks()
        ]

    def seconds_to_find(self) -> float:
        """The core-seconds to expect until a find, or until the family is exhausted."""
        estimate = ENGINES[self.engine].estimate
        estimates = [estimate(structure, self.method) for structure in self.structures]
        return min([sum(whole for _, whole in estimates), *(first for first, _ in estimates)])


def _method(task: Task, options: MethodOptions) -> Method:
    given, proof = options.get("seed"), options.get("proof")
    seed = 0 if given is None else whole_number(given, "--seed")
    if not 0 <= seed < 1 << 64:
        raise InputError(f"--seed must be between 0 and 2^64 - 1, not {shorten(seed)}")
    if proof is not None and task != "find":
        raise InputError("--proof belongs to find, not to classify")
    return Method(
        bool(options.get("sieve", True)),
        options.get("solver"),
        options.get("encoding"),
        seed if task == "find" else 0,
        None if proof is None else Path(proof),
    )

"""Has Lean prove that there are no quadruples, or that a list holds each class exactly once."""

import re
import time
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from typing import Any

from nwsat.lean import cache, lake
from nwsat.lean.cache import require_only, write_files
from nwsat.lean.pieces import core_seconds, pieces
from nwsat.lean.project import AXIOM_MARK, NATIVE_MARK, STANDARD_AXIOMS, Project
from nwsat.runs.progress import Progress
from nwsat.search.classify import classify
from nwsat.search.feasible import refuse_if_hopeless
from nwsat.search.job import split_options
from nwsat.search.resources import Resources, Watch
from nwsat.support.errors import InputError
from nwsat.support.files import make_folder
from nwsat.support.limits import OverLimit, OverMemory

BUILD_BYTES = 1 << 30  # of one process of Lean; none in the manual took more than 950 MiB
# Past these the pieces could not keep to 2 GiB each, or would number many thousands.
LARGEST_ORDERS = {"free": 35, "williamson": 61, "good": 61, "almost-symmetric": 53}


@dataclass(frozen=True)
class Proof:
    """The result of `prove`. `proved` is None while Lean has neither accepted nor rejected it."""

    n: int
    structure: str
    folder: Path
    proved: bool | None = None
    classes: int | None = None  # in the statement; 0 if it says that there are none
    theorem: str | None = None  # the statement, once the project is written
    axioms: tuple[str, ...] = field(default=(), repr=False)
    lean: str | None = None  # the version that checked
    reason: str | None = None  # why it is not proved
    seconds: float = 0.0
    pieces: int | None = None  # into which the search is cut
    pieces_before: int = 0  # that the cache held, from an earlier call
    cache: Path | None = None  # the folder in which Lean built

    def __bool__(self) -> bool:
        return self.proved is True


def prove(n: int, folder: Path, options: dict[str, Any], build: bool, watch: Watch | None) -> Proof:
    family, _, allowed = split_options(n, options)
    resources, n, shape = Resources.of(allowed), family.n, family.base.shape
    if n > LARGEST_ORDERS[shape]:
        raise InputError(f"prove takes orders up to {LARGEST_ORDERS[shape]} for {family}, not {n}")
    if str(folder) == "-":
        raise InputError("prove writes a project, so -o needs the name of a folder")
    if build:
        if not resources.force and resources.timeout == inf:
            refuse_if_hopeless(f"prove {n}", core_seconds(n, shape), resources.workers)
        lake.require_lake()
    make_folder(folder, "lakefile.toml")
    proof = Proof(n, str(family), folder)
    listed = classify(n, options | {"structured": True}, watch)
    if not listed.complete:
        reason = f"{listed.reason}, while the classes were being listed"
        return replace(proof, reason=reason, seconds=resources.seconds)
    lines = [" ".join(str(quadruple).split()) for quadruple in listed]
    project = Project(n, shape, lines, pieces(n, shape))
    require_only(folder, project.files())
    write_files(folder, project.files())
    proof = replace(proof, classes=len(lines), theorem=project.statement, reason="not built")
    proof = replace(proof, pieces=len(project.pieces))
    if build:
        proof = _built(proof, project, resources, watch)
    return replace(proof, seconds=resources.seconds)


def _built(proof: Proof, project: Project, resources: Resources, watch: Watch | None) -> Proof:
    try:
        number, exact_version = lake.version(cache.root(), resources.limits.check)
    except OverLimit as limit:
        return replace(proof, reason=str(limit))
    with cache.workspace(project, exact_version) as folder:
        meter = _Meter(folder, len(project.pieces))
        proof = replace(proof, lean=number, cache=folder, pieces_before=meter.earlier)

        def tick() -> None:
            resources.limits.check()
            if watch:
                watch(meter.read())

        try:
            run = _Builder(folder, resources, tick).build_theorem()
        except OverLimit as limit:
            return replace(proof, reason=f"{limit}, with {meter.read().block}")
    if run.code != 0 and not run.rejection:
        return replace(proof, reason=f"the build in {folder} failed: {run.trouble}")
    axioms = tuple(sorted(set(re.findall(rf"{AXIOM_MARK}(\S+)", run.log))))
    fault = run.rejection or _axiom_fault(axioms, project)
    return replace(proof, proved=not fault, axioms=axioms, reason=fault)


class _Builder:
    """Has Lake build in the cache, on as many cores as the memory allows."""

    def __init__(self, folder: Path, resources: Resources, tick: lake.Tick) -> None:
        self._folder, self._tick = folder, tick
        self._workers = max(1, min(resources.workers, resources.limits.budget // BUILD_BYTES))
        self._repaired: set[str] = set()

    def build_theorem(self) -> lake.Run:
        run = self._build(["NearWilliamson", "NearWilliamson:shared"])
        if run.code != 0:
            return run
        cache.share_library(self._folder)
        # Lake believes its own notes of finished work. So Lean takes the last two steps every
        # time, in which it reads every piece and lists the axioms.
        cache.forget(self._folder, "Proof/Theorem")
        cache.forget(self._folder, "Proof/Axioms")
        return self._build(["Proof"])

    def _build(self, targets: list[str]) -> lake.Run:
        while True:
            try:
                run = lake.build(self._folder, targets, self._workers, self._tick)
            except OverMemory:
                if self._workers == 1:
                    raise
                self._workers = self._workers * 2 // 3
                continue
            damaged = cache.damaged_modules(run.log) - self._repaired
            if run.code == 0 or not damaged:
                return run
            for module in damaged:
                cache.forget(self._folder, module)
            self._repaired |= damaged


def _axiom_fault(axioms: tuple[str, ...], project: Project) -> str | None:
    """Each computation has exactly one axiom. So a log that lists none is refused too."""
    left = set(project.computations)
    for axiom in (axiom for axiom in axioms if axiom not in STANDARD_AXIOMS):
        own, mark, _ = axiom.partition(NATIVE_MARK)
        if not mark or own not in left:
            return f"the axiom {axiom} is not expected"
        left.remove(own)
    return f"Lean did not report the axiom of {min(left)}" if left else None


class _Meter:
    """The pace is that of the pieces alone, since the library is built before any of them."""

    def __init__(self, folder: Path, count: int) -> None:
        self._folder, self._count = folder, count
        self.earlier = self._done = lake.built(folder, "Proof/Piece*")
        self._start = time.monotonic()
        self._left: float | None = None

    def read(self) -> Progress:
        if not lake.built(self._folder, "Proof/Job"):
            self._start = time.monotonic()
            return Progress("the library still being built", 0, None)
        done = min(self._count, lake.built(self._folder, "Proof/Piece*"))
        if done > self._done:
            pace = (time.monotonic() - self._start) / (done - self.earlier)
            self._done, self._left = done, pace * (self._count - done)
        before = f", {self.earlier} of them before" if self.earlier else ""
        text = f"{done} of {self._count} pieces built{before}"
        return Progress(text, done / self._count, self._left)

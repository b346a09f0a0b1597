"""Run files at rest: what one holds, and several joined into one."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nwsat.engines.protocol import Block
from nwsat.runs.ledger import UNITS_MISSING, Ledger
from nwsat.runs.lock import locked
from nwsat.runs.store import RunFile
from nwsat.runs.units import Portion, Unit
from nwsat.search.classify import classification
from nwsat.search.find import finding
from nwsat.search.job import Job
from nwsat.search.keeper import as_begun, is_retired, stored_blocks, stored_job
from nwsat.search.resources import Resources, default_budget
from nwsat.search.results import Classification, Finding
from nwsat.search.session import Outcome
from nwsat.support.errors import InputError
from nwsat.support.files import require_outside_certificate, require_writable
from nwsat.support.limits import table_memory


@dataclass(frozen=True)
class RunStatus:
    job: Job
    result: Classification | Finding  # its seconds are the units' core-seconds
    versions: dict[str, int]  # the units that each version of nwsat wrote
    covered: float  # of the exhaustive work, by the cost model
    missing: dict[Block, float]  # the share of each block
    core_seconds_left: float  # an estimate
    chances: float | None  # of a find that samples: how many its work was expected to give
    core_seconds_to_find: float | None  # for the same, the mean wait from here
    sampled: dict[str, float]  # for the same, the chances of each structure that was begun
    earlier_chances: float  # of retired bands, which `chances` leaves out


class _Union:
    """Run files of one job, as if they were one."""

    def __init__(self, paths: list[Path]) -> None:
        self._paths = paths
        with closing(RunFile(paths[0])) as first:
            self.record, self.job = first.job, as_begun(first, stored_job(first))
            self.blocks = stored_blocks(first, self.job)
        self._sampled = self.job.task == "find" and not all(b.exhaustive for b in self.blocks)
        self.ledger = Ledger(self.job.family.n, self.blocks)
        self.count = 1  # the most quadruples that a find on any of the files asked for

    def new_units(self) -> Iterator[list[Unit]]:
        """Of each file in turn, the units that add to the ledger."""
        for path in self._paths:
            units = []
            with closing(RunFile(path)) as file:
                self._require_same_job(file)
                self.count = max(self.count, file.count)
                # Of a sample that the union defines otherwise, or not at all, only the finds count.
                shared = {block.name for block in set(file.blocks) & set(self.blocks)}
                for unit in file.units():
                    is_shared = unit.block in shared or is_retired(unit.block)
                    units.append(unit if is_shared else replace(unit, slices=0))
                yield [unit for unit in units if self._added(unit)]

    def _require_same_job(self, file: RunFile) -> None:
        if file.job != self.record:
            raise InputError(
                f"{file.path} belongs to another job, `{stored_job(file)}`, "
                f"than {self._paths[0]}, `{self.job}`"
            )
        if _lasting(stored_blocks(file, self.job)) != _lasting(self.blocks):
            raise InputError(
                f"{file.path} and {self._paths[0]} divide the job differently; "
                "to add work to a run, start from a copy of its file"
            )

    def _added(self, unit: Unit) -> bool:
        """A find's unit may give more the second time: with more memory, or from another solver."""
        may_differ = self.job.task == "find" and self.ledger.coverage.holds(unit)
        has_more = may_differ and not np.isin(unit.found, self.ledger.found()).all()
        is_new = has_more or not self.ledger.coverage.holds(unit)
        if is_new:
            self.ledger.add(unit)
        return is_new

    def status(self) -> RunStatus:
        count, ledger = max(self.count, self.job.settings.count), self.ledger
        job = replace(self.job, settings=replace(self.job.settings, count=count))
        read_off = classification if job.task == "classify" else finding
        result = read_off(Outcome(job, ledger, UNITS_MISSING), Resources.of({}))
        memory, missing = table_memory(default_budget()), ledger.missing()
        total = sum(block.seconds(memory) for block in ledger.blocks if block.exhaustive)
        undone = sum(block.seconds(memory) * share for block, share in missing.items())
        left = sum(ledger.coverage.seconds_left(Portion.whole(block), memory) for block in missing)
        if job.task == "classify" and undone < 0.98 * total:
            left *= ledger.core_seconds / (total - undone)  # at this run's own pace
        covered = 1 - undone / total if total else float(ledger.complete)
        chances = wait = None
        sampled: defaultdict[str, float] = defaultdict(float)
        if self._sampled:
            blocks = ledger.blocks
            chances, wait = ledger.chances(blocks), ledger.core_seconds_to_find(blocks)
            for block in filter(ledger.has_begun, blocks):
                sampled[str(block.structure)] += ledger.chances([block])
        coverage = dict(ledger.versions), covered, missing, left
        hunt = chances, wait, dict(sampled), ledger.earlier_chances
        return RunStatus(job, replace(result, seconds=ledger.core_seconds), *coverage, *hunt)


def status(*paths: Path) -> RunStatus:
    union = _Union(list(paths))
    for _ in union.new_units():
        pass
    return union.status()


def merge(paths: list[Path], target: Path) -> RunStatus:
    """If the target exists, it is merged too, so that no work in it is lost."""
    if str(target) == "-":
        raise InputError("a run file cannot go to stdout; give -o a name")
    require_writable(target)
    require_outside_certificate(target)
    with locked(target) as fence:
        union = _Union([*paths, *([target] if target.exists() and target.stat().st_size else [])])
        with RunFile.replacing(target, union.record, union.blocks, fence) as merged:
            for units in union.new_units():
                merged.add(*units)
            merged.want(union.count)
    return union.status()


def _lasting(blocks: list[Block]) -> set[Block]:
    """Samples that only lead up to exhaustive blocks may differ from one release to the next."""
    return {block for block in blocks if block.exhaustive} or set(blocks)

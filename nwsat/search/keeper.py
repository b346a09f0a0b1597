"""Where a job's work is kept: in a run file, in a certificate, in both, or nowhere.

A run file's blocks rule: when a job is taken up from one, nothing is planned or chosen again.
"""

from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from nwsat.engines.protocol import Block
from nwsat.engines.registry import AUTO, ENGINES
from nwsat.runs.ledger import Ledger
from nwsat.runs.lock import locked
from nwsat.runs.store import JOB_KEYS, RunFile
from nwsat.runs.units import Unit
from nwsat.search.certify import Certificate, as_certified
from nwsat.search.job import Job, Question
from nwsat.search.resources import Resources
from nwsat.support.errors import InputError, StorageError
from nwsat.support.files import require_outside_certificate, require_writable
from nwsat.support.released import RETIRED_NORM_MARK

Choose = Callable[[], Job]


def stored_job(file: RunFile) -> Job:
    options: Any = {key: file.job[key] for key in JOB_KEYS if key in file.job}
    question = Question.of(options.pop("task"), file.family, options)
    return Job.answering(question, question.asked, [])


def as_begun(file: RunFile, question: Question) -> Job:
    """`auto` keeps to the engine that it chose at first, and an older file to its seed."""
    stored = stored_job(file)
    engine = stored.engine if question.asked == AUTO else question.asked
    structures = list(dict.fromkeys(block.structure for block in file.blocks))
    job = Job.answering(question, engine, structures).drawn_by(stored.seed)
    if file.job != job.record():
        other = f"another job, `{stored}`, not `{job}`"
        raise InputError(f"{file.path} belongs to {other}; choose another file")
    return job


def is_retired(block_name: str) -> bool:
    """No code searches such a band any more. Its finds and its chances are kept."""
    return RETIRED_NORM_MARK in block_name


def stored_blocks(file: RunFile, job: Job) -> list[Block]:
    """Today's bands stand in for retired ones, and today's estimates for what format 1 lacks."""
    if retired := [block for block in file.blocks if is_retired(block.name)]:
        structures = list(dict.fromkeys(block.structure for block in retired))
        bands = ENGINES[retired[0].method].plan(job.task, structures, job.settings)
        return [block for block in file.blocks if block not in retired] + bands
    if file.format > 1 or job.task != "find" or not job.settings.sieve:
        return file.blocks
    today = {block.name: block.cost.expected_finds for block in job.forecast.blocks("find")}
    blocks = []
    for block in file.blocks:
        finds = today.get(block.name, block.cost.stream_seconds / (block.cost.seconds_to_find or 1))
        blocks.append(replace(block, cost=replace(block.cost, expected_finds=finds)))
    return blocks


class CertificateUnwritten(StorageError):
    """Unlike a run file's failure, this leaves no verdict: the proof was what was asked for."""


class Keeper:
    """Making one takes the run file's lock, and writes nothing. The stack releases it.

    It has the job and its blocks: those that are stored, or else those that `choose` leads to.
    """

    def __init__(
        self, question: Question, choose: Choose | None, resources: Resources, stack: ExitStack
    ) -> None:
        run = self._run = resources.run
        self._resources, self._limits, self._stack = resources, resources.limits, stack
        self._file: RunFile | None = None
        self._certificate: Certificate | None = None
        self._unstored: list[Unit] = []  # that the certificate has, and the run file lacks
        if run:
            require_writable(run)
            require_outside_certificate(run, question.settings.certificate, "--run")
            self._fence = stack.enter_context(locked(run))
            if run.exists() and run.stat().st_size:
                self._file = self._opened(run)
        self.job, self.blocks = self._limits.hold(lambda: self._laid_out(question, choose))
        if self._file:
            self._file.claim()

    def _laid_out(self, question: Question, choose: Choose | None) -> tuple[Job, list[Block]]:
        folder = question.settings.certificate
        if self._file:
            job = as_begun(self._file, question)
            blocks = stored_blocks(self._file, job)
        else:
            # With the units of seed 0, any two runs of a job can be merged.
            job = choose() if choose else cast(Job, question)
            job = job.drawn_by(0) if self._run or folder else job
            job = as_certified(folder, job) if folder else job
            blocks = job.blocks()
        if folder:
            if job.settings.seed or any(block.terms["model"] != "cubes" for block in blocks):
                raise InputError(
                    f"{self._run} was begun without cubes, so it cannot go with --certificate"
                )
            self._certificate = Certificate(folder, job, blocks)
        return job, blocks

    def _opened(self, run: Path) -> RunFile:
        return self._stack.enter_context(closing(RunFile(run, self._fence, self._limits)))

    def ledger(self) -> Ledger:
        """The work so far. With a certificate, a cube is done only if its proof is there."""
        stored, proved = (Ledger(self.job.family.n, self.blocks) for _ in range(2))
        for unit in self._file.units() if self._file else ():
            stored.add(unit)
        if not self._certificate:
            return stored
        for unit in self._certificate.units(self._resources):
            proved.add(unit)
            if self._run and not stored.coverage.holds(unit):
                self._unstored.append(unit)
        return proved

    def begin(self) -> None:
        if self._certificate:
            self._certificate.begin()
        if self._run and not self._file:
            RunFile.create(self._run, self.job.record(), self.blocks)
            self._file = self._opened(self._run)
        if self._file and any(is_retired(block.name) for block in self._file.blocks):
            self._file = self._migrated(self._file)
        if self._file:
            self._file.want(self.job.settings.count)
            self._stack.callback(self._store_what_waits, self._file)

    def _migrated(self, old: RunFile) -> RunFile:
        """The same job and all its units, with the blocks that it has now."""
        with RunFile.replacing(old.path, old.job, self.blocks, self._fence) as new:
            new.add(*old.units())
            new.want(old.count)
            old.close()
        return self._opened(old.path)

    @staticmethod
    def _store_what_waits(file: RunFile) -> None:
        """After an interruption. Any other end has stored the units, or said why it could not."""
        with suppress(StorageError):
            file.commit()

    def store(self, *units: Unit) -> None:
        if self._certificate:
            try:
                for unit in units:
                    self._certificate.add(unit)
            except StorageError as error:
                raise CertificateUnwritten(f"{error}; the same command goes on from here") from None
        if self._file:
            earlier, self._unstored = self._unstored, []
            self._file.add(*earlier, *(replace(unit, evidence=None) for unit in units))

    def finish(self, ledger: Ledger) -> None:
        # A find stops in the cube where it finds, and that cube has no proof.
        is_proved = ledger.complete and (self.job.task == "classify" or not ledger.has_found)
        if self._certificate and is_proved:
            try:
                self._certificate.close(ledger.found())
            except StorageError as error:
                raise CertificateUnwritten(str(error)) from None
        if self._file:
            self.store()
            self._file.flush()

"""Where a job's work is kept: in a run file, in a certificate, in both, or nowhere."""

from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from nwsat.engines.protocol import Block, Division
from nwsat.runs.ledger import Ledger
from nwsat.runs.lock import locked
from nwsat.runs.store import RunFile
from nwsat.runs.units import Unit
from nwsat.search.certify import Certificate
from nwsat.search.job import Job
from nwsat.search.resources import Resources
from nwsat.search.resume import as_begun
from nwsat.support.errors import InputError, StorageError
from nwsat.support.files import require_outside_certificate, require_writable
from nwsat.support.limits import Limits


class CertificateUnwritten(StorageError):
    """Unlike a run file's failure, this leaves no verdict: the proof was what was asked for."""


class Keeper:
    """Making one takes the run file's lock, and writes nothing. The stack releases it."""

    def __init__(self, job: Job, run: Path | None, limits: Limits, stack: ExitStack) -> None:
        self._run, self._limits, self._stack = run, limits, stack
        self._file: RunFile | None = None
        self._certificate: Certificate | None = None
        self._unstored: list[Unit] = []  # that the certificate has, and the run file lacks
        # With the units of seed 0, any two runs of a job can be merged.
        self.job = job.drawn_by(0) if run or job.settings.certificate else job
        if run:
            require_writable(run)
            require_outside_certificate(run, job.settings.certificate, "--run")
            self._fence = stack.enter_context(locked(run))
            if run.exists() and run.stat().st_size:
                self._file = file = self._opened(run)
                self.job = limits.hold(lambda: as_begun(file, self.job))
                self._file.claim()
        settings = self.job.settings
        if settings.certificate and (settings.division is not Division.NEWEST or settings.seed):
            raise InputError(f"{run} was begun without cubes, so it cannot go with --certificate")

    def _opened(self, run: Path) -> RunFile:
        return self._stack.enter_context(closing(RunFile(run, self._fence, self._limits)))

    def ledger(self, blocks: list[Block], resources: Resources) -> Ledger:
        """The work so far. With a certificate, a cube is done only if its proof is there."""
        stored = self._file.ledger() if self._file else Ledger(self.job.family.n, blocks)
        if not (folder := self.job.settings.certificate):
            return stored
        self._certificate = self._limits.hold(lambda: Certificate(folder, self.job, blocks))
        proved = Ledger(self.job.family.n, blocks)
        for unit in self._certificate.units(resources):
            proved.add(unit)
            if self._run and not stored.coverage.holds(unit):
                self._unstored.append(unit)
        return proved

    def begin(self, blocks: list[Block]) -> None:
        if self._certificate:
            self._certificate.begin()
        if self._run and not self._file:
            RunFile.create(self._run, self.job.record(), blocks)
            self._file = self._opened(self._run)
        if self._file:
            self._file.want(self.job.settings.count)
            self._stack.callback(self._store_what_waits, self._file)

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
        if (
            self._certificate
            and ledger.complete
            and (self.job.task == "classify" or not ledger.has_found)
        ):
            try:
                self._certificate.close(ledger.found())
            except StorageError as error:
                raise CertificateUnwritten(str(error)) from None
        if self._file:
            self.store()
            self._file.flush()

"""The run file: SQLite, with the job, its blocks, and one row for each unit done.

docs/runs.md states the format. A transaction adds whole units, so a run that is killed at any
moment leaves a file that opens and holds no part of one.
"""

import json
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

from nwsat.core.bits import batches, from_bytes
from nwsat.core.check import are_valid
from nwsat.core.family import Family
from nwsat.core.structure import Structure
from nwsat.engines.protocol import Block
from nwsat.engines.registry import ENGINES
from nwsat.formats.asked import stored_family
from nwsat.runs import database, format_1
from nwsat.runs.lock import Fence
from nwsat.runs.units import Unit
from nwsat.support.errors import InputError, StorageError, located
from nwsat.support.files import replacing, run_file_format, staged
from nwsat.support.limits import NO_LIMITS, Limits
from nwsat.support.released import RUN_APPLICATION_ID, RUN_FORMAT

JOB_KEYS = ("task", "engine", "seed", "count", "plan", "sieve")  # beside those of its family
_NO_NOTE = ("0.1.0", None)  # that release wrote no notes on its units
_LAST_WAIT_SECONDS = 600  # for another program to let go, at the end of a run
# After a commit the writer rests for as long as a reader needs to copy the file, at this pace.
_COPIED_BYTES_PER_SECOND = 30e6
_SCHEMA = f"""
    PRAGMA application_id = {int.from_bytes(RUN_APPLICATION_ID)};
    CREATE TABLE job (job TEXT NOT NULL, blocks TEXT NOT NULL, digest BLOB NOT NULL);
    CREATE TABLE units (
        block TEXT NOT NULL, piece INTEGER NOT NULL, slices BLOB NOT NULL, found BLOB NOT NULL,
        seconds REAL NOT NULL, digest BLOB NOT NULL
    );
"""
_WANTED = "CREATE TABLE IF NOT EXISTS wanted (count INTEGER NOT NULL)"
# By digest, since a tool that compacts the file may number the units anew.
_NOTES = (
    "CREATE TABLE IF NOT EXISTS notes (unit BLOB NOT NULL, version TEXT NOT NULL, chances REAL)"
)


def _digest(*parts: object) -> bytes:
    hashed = sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else str(part).encode()
        hashed.update(len(data).to_bytes(8, "big") + data)
    return hashed.digest()[:16]


class RunFile:
    """An open run file. Opening it checks its header and its job, and changes nothing."""

    def __init__(self, path: Path, fence: Fence | None = None, limits: Limits = NO_LIMITS) -> None:
        """A writer gives the fence of its lock. Without one, the file is only read."""
        self.path, self._fence, self._limits = path, fence, limits
        self._waiting: list[Unit] = []  # while the writer rests, or another program holds the file
        self._new_count: int | None = None
        self._rests_until = 0.0
        with ExitStack() as stack, self._reading():
            self.format = self._checked_format()
            self._db = database.connect(path, stack, limits, writing=bool(fence))
            self.job, self._blocks = self._read_job()
            self.count = self._read_count()
            self.close = stack.pop_all().close

    @staticmethod
    def create(path: Path, job: dict[str, Any], blocks: list[Block]) -> None:
        texts = json.dumps(job), json.dumps([block.record() for block in blocks])
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
            version = RUN_FORMAT if any(_is_new(block, job) for block in blocks) else 2
            db.executescript(f"{_SCHEMA}{_NOTES}; PRAGMA user_version = {version}")
            db.execute("INSERT INTO job VALUES (?, ?, ?)", (*texts, _digest(*texts)))
            with replacing(path) as file:
                database.remove_journals(path)
                file.write(db.serialize())

    @staticmethod
    @contextmanager
    def replacing(
        path: Path, job: dict[str, Any], blocks: list[Block], fence: Fence
    ) -> Iterator["RunFile"]:
        """A new file to fill. It takes the place of `path` once it is whole."""
        with staged(path) as scratch:
            try:
                RunFile.create(scratch, job, blocks)
                with closing(RunFile(scratch, fence)) as file:
                    yield file
                    file.flush()
            except StorageError as error:
                raise StorageError.of(path, error.cause) from None
            database.remove_journals(path)

    def _damaged(self, detail: object) -> InputError:
        return InputError(f"{self.path} is damaged ({detail}); start a new run file")

    def _checked_format(self) -> int:
        if (version := run_file_format(self.path)) is None:
            raise InputError(f"{self.path} is not an nwsat run file, or it is damaged")
        if version > RUN_FORMAT:
            raise InputError(
                f"{self.path} has the newer format {version}, and this nwsat reads up to "
                f"{RUN_FORMAT}; upgrade nwsat"
            )
        if not version:
            raise self._damaged("format 0")
        return version

    @cached_property
    def family(self) -> Family:
        with located(self.path):
            return stored_family({k: v for k, v in self.job.items() if k not in JOB_KEYS})

    @cached_property
    def blocks(self) -> list[Block]:
        family = self.family
        try:
            if self.format == 1:
                return format_1.blocks(family, self.job, self._blocks)
            blocks = list(map(Block.of_record, self._blocks))
            if {block.method for block in blocks} <= ENGINES.keys():
                return blocks
        except (ValueError, TypeError, LookupError):
            pass
        raise InputError(f"{self.path} divides its work in a way that this nwsat does not know")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None
        except (sqlite3.Error, ValueError, TypeError) as error:
            self._limits.check()
            if database.is_busy(error):
                raise InputError(f"{self.path} is in use by another process") from None
            if database.is_damage(error):
                raise self._damaged(error) from None
            raise InputError(f"cannot read {self.path}: {error}") from None

    def _read_job(self) -> tuple[dict[str, Any], list[Any]]:
        with self._reading():
            if self._db.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
                raise self._damaged("SQLite's own check fails")
            ((job, blocks, digest),) = self._db.execute("SELECT job, blocks, digest FROM job")
            if digest != _digest(job, blocks):
                raise self._damaged("the job's checksum is wrong")
            self._digest = digest
            return json.loads(job), json.loads(blocks)

    def _has_table(self, name: str) -> bool:
        return any(self._db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)))

    def _read_count(self) -> int:
        """The most quadruples that a find on this file has asked for."""
        rows = self._db.execute("SELECT count FROM wanted") if self._has_table("wanted") else ()
        return max([1, *(int(count) for (count,) in rows)])

    def units(self) -> Iterator[Unit]:
        """Each unit, with its quadruples checked again."""
        n, lossy = self.job["n"], {x.name for x in self.blocks if _negates_signs(x.structure)}
        with self._reading():
            notes = self._notes()
            rows = self._db.execute("SELECT rowid, * FROM units ORDER BY rowid")
            for number, block, piece, slices, found, seconds, digest in rows:
                self._limits.check()
                if digest != _digest(self._digest, block, piece, slices, found):
                    raise self._damaged(f"the checksum of unit {number} is wrong")
                packed = from_bytes(found, n)
                if not all(are_valid(batch).all() for batch in batches(packed, n)):
                    raise self._damaged(f"unit {number} holds an invalid quadruple")
                note, mask = notes.get(digest, _NO_NOTE), int.from_bytes(slices, "little")
                unit = Unit(block, piece, mask, packed, float(seconds), *note)
                is_unsound = unit.version == "0.4.0" and block in lossy
                if not is_unsound and not format_1.was_taken_unchecked(unit):
                    yield unit

    def _notes(self) -> dict[bytes, tuple[str, float | None]]:
        if not self._has_table("notes"):
            return {}
        rows = self._db.execute("SELECT unit, version, chances FROM notes")
        return {unit: (str(version), chances and float(chances)) for unit, version, chances in rows}

    def claim(self) -> None:
        """Make sure that the file can be written, before any work is spent on it."""
        if not os.access(self.path, os.W_OK):
            raise InputError(f"cannot write {self.path}: permission denied")
        with self._reading():
            self._db.executescript("BEGIN IMMEDIATE; ROLLBACK")

    def want(self, count: int) -> None:
        """Record that a find asks for so many quadruples. The next commit stores that."""
        self._new_count = count if count > self.count else None
        self.count = max(count, self.count)

    def add(self, *units: Unit) -> None:
        """Store the units in one transaction. If that has to wait, a later call will."""
        self._waiting += units
        if time.monotonic() >= self._rests_until:
            self.commit()

    def commit(self) -> None:
        if not self._waiting and not self._new_count:
            return
        assert self._fence
        self._fence()
        try:
            self._db.execute("PRAGMA busy_timeout = 100")
            with self._db:
                self._db.execute("BEGIN EXCLUSIVE")
                self._db.execute(_NOTES)
                if self._new_count:
                    self._db.execute(_WANTED)
                    self._db.execute("INSERT INTO wanted VALUES (?)", (self._new_count,))
                for unit in self._waiting:
                    self._insert(unit)
            self._waiting, self._new_count = [], None
            rest = self.path.stat().st_size / _COPIED_BYTES_PER_SECOND
            self._rests_until = time.monotonic() + rest
        except (sqlite3.Error, OSError) as error:
            if not database.is_busy(error):
                raise StorageError.of(self.path, error) from None

    def flush(self) -> None:
        """Wait until every unit is stored."""
        end = time.monotonic() + _LAST_WAIT_SECONDS
        self.commit()
        while self._waiting or self._new_count:
            if time.monotonic() > end or self._limits.is_over:
                raise StorageError.of(self.path, "another process keeps it locked")
            self.commit()

    def _insert(self, unit: Unit) -> None:
        slices = unit.slices.to_bytes((unit.slices.bit_length() + 7) // 8, "little")
        row = unit.block, unit.piece, slices, unit.found.tobytes()
        digest = _digest(self._digest, *row)
        self._db.execute(
            "INSERT INTO units VALUES (?, ?, ?, ?, ?, ?)", (*row, unit.seconds, digest)
        )
        self._db.execute("INSERT INTO notes VALUES (?, ?, ?)", (digest, unit.version, unit.chances))


def _is_new(block: Block, job: dict[str, Any]) -> bool:
    """Whether a reader of format 2 would misread it: it would not filter a wider list, nor
    heed ties in a block of parity, nor slice the triples of copied rows alike.
    """
    was_dropped = not block.structure.ties and not any(block.structure.pins)
    is_new_method = block.method == "norm" or (block.method == "parity" and "ties" in job)
    return (
        is_new_method
        or "copied" in block.terms
        or (was_dropped and ("ties" in job or "rows" in job))
    )


def _negates_signs(structure: Structure) -> bool:
    """Whether a multiplier negates a free sign of B, C or D. The sieve of 0.4.0 then lost rows, so
    its units cover nothing.
    """
    patterns = structure.patterns[1:] if structure.ties and structure.is_consistent else ()
    return any((x.images(sorted(structure.symmetries), [0]) % 2).any() for x in patterns)

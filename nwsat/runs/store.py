"""The run file: SQLite, with the job, its blocks, and one row for each unit done.

docs/runs.md states the format. A unit is one transaction, so a run that is killed at any
moment leaves a file that opens and holds only whole units.
"""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple
from hashlib import sha256
from pathlib import Path
from typing import Any

from nwsat.core.bits import batches, from_bytes
from nwsat.core.check import are_valid
from nwsat.core.errors import InputError, StorageError
from nwsat.core.files import replacing
from nwsat.engines.protocol import Block
from nwsat.runs.ledger import Ledger
from nwsat.runs.units import Unit

FORMAT = 1
_APPLICATION = int.from_bytes(b"nwst")
_SCHEMA = f"""
    PRAGMA application_id = {_APPLICATION};
    PRAGMA user_version = {FORMAT};
    CREATE TABLE job (job TEXT NOT NULL, blocks TEXT NOT NULL, digest BLOB NOT NULL);
    CREATE TABLE units (
        block TEXT NOT NULL, piece INTEGER NOT NULL, slices BLOB NOT NULL, found BLOB NOT NULL,
        seconds REAL NOT NULL, digest BLOB NOT NULL
    );
"""


def _digest(*parts: object) -> bytes:
    hashed = sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else str(part).encode()
        hashed.update(len(data).to_bytes(8, "big") + data)
    return hashed.digest()[:16]


class RunFile:
    """An open run file. Opening it checks its header and its job, and changes nothing."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._check_header()
        with self._reading():
            uri = f"{path.resolve().as_uri()}?mode=rw"
            self._db = sqlite3.connect(uri, uri=True, timeout=2, isolation_level=None)
        try:
            self.job, self.blocks = self._read_job()
        except BaseException:
            self.close()
            raise

    @staticmethod
    def create(path: Path, job: dict[str, Any], blocks: list[Block]) -> None:
        texts = json.dumps(job), json.dumps([astuple(block) for block in blocks])
        with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
            db.executescript(_SCHEMA)
            db.execute("INSERT INTO job VALUES (?, ?, ?)", (*texts, _digest(*texts)))
            with replacing(path) as file:
                file.write(db.serialize())

    def close(self) -> None:
        self._db.close()

    def _damaged(self, detail: object) -> InputError:
        return InputError(f"{self.path} is damaged ({detail}); start a new run file")

    def _check_header(self) -> None:
        try:
            with open(os.open(self.path, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
                header = file.read(100) or b""
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None
        if not header.startswith(b"SQLite format 3\0") or header[68:72] != b"nwst":
            raise InputError(f"{self.path} is not an nwsat run file, or it is damaged")
        if (version := int.from_bytes(header[60:64])) > FORMAT:
            raise InputError(
                f"{self.path} has the newer format {version}, and this nwsat reads format "
                f"{FORMAT}; upgrade nwsat"
            )
        if version != FORMAT:
            raise self._damaged(f"format {version}")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (sqlite3.Error, ValueError, TypeError, MemoryError) as error:
            if "locked" in str(error):
                raise InputError(f"{self.path} is in use by another process") from None
            raise self._damaged(error) from None

    def _read_job(self) -> tuple[dict[str, Any], list[Block]]:
        with self._reading():
            if self._db.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
                raise self._damaged("SQLite's own check fails")
            ((job, blocks, digest),) = self._db.execute("SELECT job, blocks, digest FROM job")
            if digest != _digest(job, blocks):
                raise self._damaged("the job's checksum is wrong")
            self._digest = digest
            return json.loads(job), [Block(*fields) for fields in json.loads(blocks)]

    def units(self) -> Iterator[Unit]:
        """Each unit, with its quadruples checked again. Short reads let a run go on writing."""
        n, last = self.job["n"], 0
        query = "SELECT rowid, * FROM units WHERE rowid > ? ORDER BY rowid LIMIT 64"
        with self._reading():
            while rows := self._db.execute(query, (last,)).fetchall():
                for last, block, piece, slices, found, seconds, digest in rows:
                    if digest != _digest(self._digest, block, piece, slices, found):
                        raise self._damaged(f"the checksum of unit {last} is wrong")
                    packed = from_bytes(found, n)
                    if not all(are_valid(batch).all() for batch in batches(packed, n)):
                        raise self._damaged(f"unit {last} holds an invalid quadruple")
                    yield Unit(
                        block, piece, int.from_bytes(slices, "little"), packed, float(seconds)
                    )

    def ledger(self) -> Ledger:
        ledger = Ledger(self.job["n"], self.blocks)
        for unit in self.units():
            ledger.add(unit)
        return ledger

    def claim(self) -> None:
        """Make sure that the file can be written, before any work is spent on it."""
        if not os.access(self.path, os.W_OK):
            raise InputError(f"cannot write {self.path}: permission denied")
        with self._reading():
            self._db.executescript("BEGIN IMMEDIATE; ROLLBACK; PRAGMA busy_timeout = 60000")

    def add(self, *units: Unit) -> None:
        """Store the units in one transaction."""
        try:
            with self._db:
                self._db.execute("BEGIN IMMEDIATE")
                for unit in units:
                    slices = unit.slices.to_bytes((unit.slices.bit_length() + 7) // 8, "little")
                    row = unit.block, unit.piece, slices, unit.found.tobytes()
                    values = (*row, unit.seconds, _digest(self._digest, *row))
                    self._db.execute("INSERT INTO units VALUES (?, ?, ?, ?, ?, ?)", values)
        except sqlite3.Error as error:
            raise StorageError(
                f"cannot write {self.path}: {error}. The units stored so far are intact"
            ) from None

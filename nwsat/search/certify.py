"""Keeps a search's certificate: begins the folder, goes on from it, and closes it."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from nwsat.core.bits import Packed
from nwsat.core.claims import scope_text
from nwsat.encodings.cubes import Cutting, cubes_of
from nwsat.engines.protocol import Block
from nwsat.native.threads import Threads
from nwsat.proofs import folder, xz
from nwsat.proofs.audit import OpenedSection, class_lines
from nwsat.proofs.folder import TITLE, Flaw, Manifest, Section, readme
from nwsat.runs import format_1
from nwsat.runs.units import Unit, harvest
from nwsat.search.job import Job
from nwsat.search.resources import Resources
from nwsat.support.errors import InputError
from nwsat.support.files import make_folder, replacing
from nwsat.support.released import CLASSES, MANIFEST, README


def as_certified(path: Path, job: Job) -> Job:
    """The job with the cubes that the folder was begun with, if it was."""
    if not folder.is_certificate(path):
        return job
    stored, structures = folder.read_manifest(path), job.family.structures
    is_same = stored.family == job.family and stored.encoding == job.settings.encoding
    if not is_same or len(stored.sections) != len(structures):
        raise InputError(
            f"{path} belongs to another job, of {scope_text(stored.family)}, "
            f"with --encoding {stored.encoding}; choose another folder"
        )
    cuttings = {}
    for structure, section in zip(structures, stored.sections, strict=True):
        cutting = format_1.cutting(structure, section.divisors, section.cubes)
        cuttings[structure] = replace(cutting, stride=section.stride or cutting.stride)
        if len(cubes_of(structure, cuttings[structure])) != section.cubes:
            raise InputError(f"{path / MANIFEST} is damaged: no cut has {section.cubes} cubes")
    return replace(job, settings=replace(job.settings, cuttings=tuple(cuttings.items())))


class Certificate:
    """The folder is the record of which cubes are done. Several runs may write to it at once."""

    def __init__(self, path: Path, job: Job, blocks: list[Block]) -> None:
        """It checks the folder, and changes nothing."""
        xz.library()
        self._path, self._job = path, job
        structures, stored = job.family.structures, dict(as_certified(path, job).settings.cuttings)
        own = {block.structure: Cutting.of(block.terms) for block in blocks}
        cuttings = stored | own
        self._cubes = [cubes_of(each, cuttings.get(each)) for each in structures]
        sections = tuple(Section(c.divisors, len(c), c.cutting.stride) for c in self._cubes)
        is_as_before = all(
            cubes.cutting == format_1.cutting(each, cubes.divisors, len(cubes))
            for each, cubes in zip(structures, self._cubes, strict=True)
        )
        version = 1 if is_as_before else 2
        self._manifest = Manifest(job.family, str(job.settings.encoding), sections, version)
        self._section_of = {block.name: structures.index(block.structure) for block in blocks}
        if self._manifest.cubes > folder.MOST_CUBES:
            raise InputError(
                f"`{job}` has more cubes than a certificate holds, {folder.MOST_CUBES}"
            )
        if stored:
            if stored != cuttings:
                raise InputError(f"{path} and the run file cut the job into different cubes")
        elif path.is_dir() and any(not each.name.startswith(".") for each in path.glob("cube-*")):
            raise InputError(f"{path} has cubes but no {MANIFEST}; choose another folder")
        elif (path / CLASSES).exists():
            raise InputError(f"--certificate would overwrite {path / CLASSES}")

    def begin(self) -> None:
        make_folder(self._path, to_hold=MANIFEST)
        if not folder.is_certificate(self._path):
            self._write(MANIFEST, [self._manifest.text().encode()])
        if not os.path.lexists(self._path / README):
            self._write(README, [readme(self._manifest, None).encode()])

    def units(self, resources: Resources) -> list[Unit]:
        """Those whose cubes have files, if each is known to be whole and of this job."""
        names = self._section_of
        return resources.on_threads(lambda on: [u for x in names for u in self._units_of(x, on)])

    def _units_of(self, block: str, threads: Threads) -> list[Unit]:
        section = OpenedSection(self._path, self._manifest, self._section_of[block])
        numbers, cubes = self._manifest.numbers(section.index), self._cubes[section.index]
        job = folder.job_of_cubes(section.structure, self._manifest.encoding, cubes.divisors)

        def taken(number: int) -> Unit | None:
            if not (record := section.read(number)):
                return None
            path, piece = self._path / folder.cube_name(number), number - numbers.start
            if record.cube != cubes[piece] or record.job not in (None, job):
                raise Flaw(f"{path} is not cube {number} of this job")
            if record.job is None:  # 0.3.0 named no job, so only the proof can tell
                section.check(number, record, threads)
            elif record.digest != record.digest_with(folder.read_proof(self._path, number)):
                raise Flaw(f"{path} has changed since it was written")
            found = harvest(record.solutions, classes=self._job.task == "classify")
            return Unit(block, piece, 1, found, 0)

        try:
            return [unit for unit in threads.map(taken, numbers) if unit]
        except Flaw as flaw:
            raise InputError(f"{flaw}; remove that file, and it is made again") from None

    def add(self, unit: Unit) -> None:
        if unit.evidence:
            number = self._manifest.numbers(self._section_of[unit.block])[unit.piece]
            self._write(folder.cube_name(number), [unit.evidence])

    def close(self, classes: Packed) -> None:
        """The list marks the certificate as finished."""
        self._write(CLASSES, class_lines(classes, self._job.family.n))
        with (
            suppress(FileNotFoundError, InputError),
            folder.plain_file(self._path / README) as file,
        ):
            if file.readline(len(TITLE)) == TITLE.encode():  # or else it is the user's own
                self._write(README, [readme(self._manifest, len(classes)).encode()])

    def _write(self, name: str, chunks: Iterable[bytes]) -> None:
        path = self._path / name
        if path.is_symlink() or (path.exists() and not path.is_file()):
            raise InputError(f"{path} is not a plain file; a certificate holds no links")
        with replacing(path) as file:
            file.writelines(chunks)

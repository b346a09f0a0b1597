"""Keeps a search's certificate: begins the folder, goes on from it, and closes it."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from nwsat.core.bits import Packed
from nwsat.core.check import are_valid
from nwsat.encodings.cubes import cubes_of
from nwsat.engines.protocol import Block
from nwsat.proofs import folder
from nwsat.proofs.audit import class_lines
from nwsat.proofs.folder import Flaw, Manifest, Section
from nwsat.runs.units import Unit, harvest
from nwsat.search.job import Job
from nwsat.support.errors import InputError
from nwsat.support.files import make_folder, replacing


class Certificate:
    """The folder is the record of which cubes are done. Several runs may write to it at once."""

    def __init__(self, path: Path, job: Job, blocks: list[Block]) -> None:
        """It checks the folder, and changes nothing."""
        self._path, self._job = path, job
        cubes = [cubes_of(structure) for structure in job.family.structures]
        sections = tuple(Section(each.divisors, len(each)) for each in cubes)
        self._manifest = Manifest(job.family, str(job.settings.encoding), sections)
        self._section_of = {
            b.name: job.family.structures.index(b.structure) for b in blocks if b.structure
        }
        if self._manifest.cubes > folder.MOST_CUBES:
            raise InputError(
                f"`{job}` has more cubes than a certificate holds, {folder.MOST_CUBES}"
            )
        if folder.is_certificate(path):
            if (stored := folder.read_manifest(path)) != self._manifest:
                raise InputError(
                    f"{path} belongs to another job, of order {stored.family.n}, {stored.family}, "
                    f"with --encoding {stored.encoding}; choose another folder"
                )
        elif path.is_dir() and any(not each.name.startswith(".") for each in path.glob("cube-*")):
            raise InputError(f"{path} has cubes but no {folder.MANIFEST}; choose another folder")
        elif (path / folder.CLASSES).exists():
            raise InputError(f"--certificate would overwrite {path / folder.CLASSES}")

    def begin(self) -> None:
        make_folder(self._path, to_hold=folder.MANIFEST)
        if not folder.is_certificate(self._path):
            self._write(folder.MANIFEST, [self._manifest.text().encode()])

    def units(self) -> Iterator[Unit]:
        """Those whose cubes have files. Their proofs are left to the audit."""
        n, is_classifying = self._job.family.n, self._job.task == "classify"
        for name, index in self._section_of.items():
            section = self._manifest.sections[index]
            for piece, number in enumerate(self._manifest.numbers(index)):
                try:
                    record = folder.read_cube(self._path, number, n, section, proof=False)
                except Flaw as flaw:
                    raise InputError(f"{flaw}; remove that file, and it is made again") from None
                if not record:
                    continue
                structure = self._job.family.structures[index]
                if (
                    record.cube != cubes_of(structure)[piece]
                    or not are_valid(record.solutions).all()
                ):
                    path = self._path / folder.cube_name(number)
                    raise InputError(f"{path} is not cube {number} of this job; remove that file")
                yield Unit(name, piece, 1, harvest(record.solutions, classes=is_classifying), 0)

    def add(self, unit: Unit) -> None:
        if unit.evidence:
            number = self._manifest.numbers(self._section_of[unit.block])[unit.piece]
            self._write(folder.cube_name(number), [unit.evidence])

    def close(self, classes: Packed) -> None:
        """The list marks the certificate as finished."""
        self._write(folder.CLASSES, class_lines(classes, self._job.family.n))

    def _write(self, name: str, chunks: Iterable[bytes]) -> None:
        path = self._path / name
        if path.is_symlink() or (path.exists() and not path.is_file()):
            raise InputError(f"{path} is not a plain file; a certificate holds no links")
        with replacing(path) as file:
            file.writelines(chunks)

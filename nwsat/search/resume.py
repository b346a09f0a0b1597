"""Matches a job with the run file that it goes on with."""

from contextlib import suppress
from dataclasses import replace

from nwsat.core.rowsums import cases
from nwsat.engines.choice import AUTO
from nwsat.engines.protocol import Block, Division
from nwsat.runs.store import RunFile
from nwsat.search.choose import job_of_record, job_with
from nwsat.search.job import Job
from nwsat.search.layout import lay_out
from nwsat.support.errors import InputError


def as_begun(file: RunFile, job: Job) -> Job:
    """The job in the form in which the file divides it.

    The file's own blocks rule, so that no later cost model, method or obstruction can move a
    unit's bounds. For the same reason `auto` keeps to the engine that it chose at first, and
    a file of an older release to the seed that drew its samples.
    """
    stored = job_of_record(file.job)
    if job.asked == AUTO:
        with suppress(InputError):
            job = job_with(job, stored.engine)
    job = job.drawn_by(stored.seed)
    if file.job != job.record():
        raise InputError(
            f"{file.path} belongs to another job, `{stored}`, not `{job}`; choose another file"
        )
    names = _exhaustive(file.blocks)

    def fits(form: Job) -> bool:
        planned = lay_out(form).blocks
        if names or not file.blocks:
            return names == _exhaustive(planned)
        return {block.name for block in file.blocks} <= {block.name for block in planned}

    for division in Division:
        form = replace(job, settings=replace(job.settings, division=division))
        if fits(form):
            return form
        if not job.is_planned and fits(form := _with_begun_structures(form, names)):
            return form
    raise InputError(f"{file.path} divides its work in a way that this nwsat does not know")


def _with_begun_structures(job: Job, names: set[str]) -> Job:
    """A file may hold blocks, by these names, of structures that are now ruled out at once."""
    every = [each for each in job.family.structures if each in job.structures or cases(each)]
    blocks = lay_out(replace(job, structures=every)).blocks
    kept = [*job.structures, *(block.structure for block in blocks if block.name in names)]
    return replace(job, structures=[each for each in every if each in kept])


def described(stored: list[Block], planned: list[Block]) -> list[Block]:
    """Those of a file's blocks that the job still has, with what the file does not store."""
    by_name = {block.name: block for block in planned}
    return [
        replace(block, structure=now.structure, expected_finds=now.expected_finds)
        for block in stored
        if (now := by_name.get(block.name))
    ]


def _exhaustive(blocks: list[Block]) -> set[str]:
    return {block.name for block in blocks if block.exhaustive}

"""Takes a job up from its run file, whose blocks rule: nothing is planned or chosen again."""

from dataclasses import replace
from typing import Any

from nwsat.engines.choice import AUTO, ENGINES, accepted
from nwsat.engines.protocol import Block
from nwsat.runs.store import RunFile
from nwsat.search.job import Job
from nwsat.search.question import Question
from nwsat.support.errors import InputError
from nwsat.support.released import RETIRED_NORM_MARK


def stored_job(file: RunFile) -> Job:
    options: Any = {
        key: file.job[key]
        for key in ("engine", "seed", "count", "plan", "sieve")
        if key in file.job
    }
    question = Question.of(file.job["task"], file.family, options)
    return _job(question, question.asked, [])


def as_begun(file: RunFile, question: Question) -> Job:
    """`auto` keeps to the engine that it chose at first, and an older file to its seed."""
    stored = stored_job(file)
    engine = stored.engine if question.asked == AUTO else question.asked
    job = Job.answering(question, engine, []).drawn_by(stored.seed)
    if file.job != job.record():
        raise InputError(
            f"{file.path} belongs to another job, `{stored}`, not `{job}`; choose another file"
        )
    return _job(job, engine, file.blocks)


def _job(question: Question, engine: str, blocks: list[Block]) -> Job:
    settings = accepted(ENGINES[engine], question.task, question.family.n, [], question.settings)
    structures = list(dict.fromkeys(block.structure for block in blocks))
    return Job.answering(replace(question, settings=settings), engine, structures)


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
    today = {block.name: block.expected_finds for block in job.forecast.blocks("find")}
    return [
        replace(b, expected_finds=today.get(b.name, b.stream_seconds / (b.seconds_to_find or 1)))
        for b in file.blocks
    ]

"""Lays a job out as blocks, in the order in which they are to be tried."""

from dataclasses import replace
from random import Random

from nwsat.engines.choice import ENGINES
from nwsat.engines.protocol import Block
from nwsat.runs.ledger import Ledger
from nwsat.search.job import Job

_INSTANT_SECONDS = 0.3  # blocks that differ by less are as good as each other


def lay_out(job: Job) -> list[Block]:
    blocks = job.forecast.blocks(job.task)
    blocks = _varied(blocks, job.seed) if job.seed else blocks
    if job.is_planned:  # only the unconstrained blocks then say anything about the order
        blocks = [replace(b, exhaustive=False) if b.structure.conditions else b for b in blocks]
    return blocks


def methods_to_come(job: Job) -> str:
    """Those that are to do the work. Only `join` has to be laid out to know."""
    return job.engine if ENGINES[job.engine].open else _methods(job, lay_out(job))


def methods_used(job: Job, ledger: Ledger) -> str:
    """Those that did the work, or before any is done, those that are to."""
    return _methods(job, list(filter(ledger.has_begun, ledger.blocks)) or ledger.blocks)


def _methods(job: Job, blocks: list[Block]) -> str:
    return "+".join(sorted({block.method for block in blocks})) or job.engine


def _varied(blocks: list[Block], seed: int) -> list[Block]:
    """A seed draws the first block from those that are as quick, in proportion to their finds."""
    if not blocks:
        return blocks
    first = blocks[0]
    quick = [
        block
        for block in blocks
        if block.expected_finds >= 1
        and block.seconds_to_find < first.seconds_to_find + _INSTANT_SECONDS
        and block.build_seconds + block.stream_seconds
        < first.build_seconds + first.stream_seconds + _INSTANT_SECONDS
    ]
    drawn = Random(seed).choices(quick, [block.expected_finds for block in quick]) if quick else []
    return drawn + [block for block in blocks if block not in drawn]

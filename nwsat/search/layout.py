"""Lays a job out as blocks, in the order in which they are to be tried."""

from dataclasses import replace
from random import Random
from typing import NamedTuple

from nwsat.core.structure import Structure
from nwsat.engines.choice import ENGINES, is_joined, methods_of
from nwsat.engines.protocol import Block, Workload
from nwsat.runs.ledger import Ledger
from nwsat.search.job import Job

_INSTANT_SECONDS = 0.3  # blocks that differ by less are as good as each other


class Layout(NamedTuple):
    workload: Workload
    blocks: list[Block]


def lay_out(job: Job) -> Layout:
    workload = ENGINES[job.engine].workload(job.task, job.structures, job.settings)
    blocks = _varied(workload.blocks(), job.seed) if job.seed else workload.blocks()
    if job.is_planned:  # only the unconstrained blocks then say anything about the order
        whole = Structure(job.family.n)
        blocks = [b if b.structure == whole else replace(b, exhaustive=False) for b in blocks]
    return Layout(workload, blocks)


def methods_to_come(job: Job) -> str:
    """Those that are to do the work. Only `join` has to be laid out to know."""
    return methods_of(job.engine, lay_out(job).blocks if is_joined(job.engine) else [])


def methods_used(job: Job, ledger: Ledger) -> str:
    """Those that did the work, or before any is done, those that are to."""
    return methods_of(job.engine, list(filter(ledger.has_begun, ledger.blocks)) or ledger.blocks)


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

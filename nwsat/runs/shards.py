"""Divides work among shards. Every shard computes the same division on its own.

Cutting a portion into r by c parts builds its table c times and streams its pieces r times, so
whole portions are dealt out where that balances, and the cuts fall on the dearer side.
"""

import heapq
from dataclasses import replace
from itertools import chain
from math import ceil, sqrt

from nwsat.runs.units import Portion
from nwsat.support.released import SHARD_ALLOWANCE, SHARD_TABLE_BYTES


def cost(portion: Portion) -> float:
    """The same on every shard's machine: for the default memory, and rounded."""
    return float(f"{portion.seconds(SHARD_TABLE_BYTES):.3g}")


def cut(portion: Portion, parts: int) -> list[Portion]:
    """At most so many portions, the largest of them as cheap as it can be, and first."""

    def part(rows: int, row: int = 0, column: int = 0) -> Portion:
        slices, pieces = portion.slices[row::rows], portion.pieces[column :: parts // rows]
        return replace(portion, slices=slices, pieces=pieces)

    rows = min(range(1, min(parts, len(portion.slices)) + 1), key=lambda rows: cost(part(rows)))
    columns = min(parts // rows, len(portion.pieces))
    return [part(rows, row, column) for row in range(rows) for column in range(columns)]


def _deal(cuts: list[list[Portion]], shards: int) -> list[list[Portion]]:
    """The dearest portion first, each to the shard that has least."""
    hands: list[list[Portion]] = [[] for _ in range(shards)]
    loads = [(0.0, shard) for shard in range(shards)]
    for portion in sorted(chain(*cuts), key=cost, reverse=True):
        load, shard = loads[0]
        hands[shard].append(portion)
        heapq.heapreplace(loads, (load + cost(portion), shard))
    return hands


def _employing_all(
    portions: list[Portion], cuts: list[list[Portion]], shards: int
) -> list[list[Portion]]:
    """Shards that would be idle get parts of the portion that is cheapest to cut further."""
    idle = shards - sum(map(len, cuts))
    if idle <= 0:
        return cuts
    finer = [cut(portion, len(parts) + idle) for portion, parts in zip(portions, cuts, strict=True)]

    def merit(at: int) -> tuple[int, float]:
        return len(cuts[at]) - len(finer[at]), sum(map(cost, finer[at])) - sum(map(cost, cuts[at]))

    best = min(range(len(portions)), key=merit)
    return [*cuts[:best], finer[best], *cuts[best + 1 :]]


def divide(portions: list[Portion], shards: int) -> list[list[Portion]]:
    """For work that must all be done: the soonest finish whose total stays within an allowance.

    An even division into many shards repeats work as the square root of their number.
    """
    if shards == 1 or not portions:
        return [portions, *([] for _ in range(shards - 1))]
    allowance = sum(map(cost, portions)) * SHARD_ALLOWANCE * max(1, sqrt(shards / 16))

    def merit(hands: list[list[Portion]]) -> tuple[float, float, float]:
        loads = [sum(map(cost, hand)) for hand in hands]
        return hands.count([]), max(sum(loads), allowance), max(loads) * sum(loads)

    cuts, parts = [[portion] for portion in portions], [1] * len(portions)
    best = _deal(_employing_all(portions, cuts, shards), shards)
    while sum(parts) < len(portions) + 1.2 * shards:
        dearest = max(range(len(portions)), key=lambda at: cost(cuts[at][0]))
        parts[dearest] = ceil(parts[dearest] * 1.1)
        cuts[dearest] = cut(portions[dearest], parts[dearest])
        if sum(parts) > shards - 32 - shards // 8:
            best = min(best, _deal(_employing_all(portions, cuts, shards), shards), key=merit)
    return best


def share_each(portions: list[Portion], shards: int, shard: int) -> list[Portion]:
    """For a search that stops at its first find: a part of every portion, in their order."""
    mine, dealt = [], 0
    for portion in portions:
        parts = cut(portion, shards)
        mine += parts[(shard - dealt) % shards :: shards]
        dealt += len(parts)
    return mine

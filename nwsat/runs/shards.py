"""Divides work among shards. Every shard computes the same division on its own.

Cutting a tile into r by c parts builds its table c times and streams its pieces r times, so
whole tiles are dealt out where that balances, and the cuts fall on the dearer side.
"""

import heapq
from math import ceil, sqrt

from nwsat.runs.units import Tile

# The division must not depend on one shard's machine, so it assumes this much memory.
_MEMORY = 11 << 30
_ALLOWANCE = 1.3  # the work of up to 16 shards, against that of one run


def cost(tile: Tile) -> float:
    """Rounded, so that machines whose floating point differs in the last bit still agree."""
    return float(f"{tile.seconds(_MEMORY):.3g}")


def cut(tile: Tile, parts: int) -> list[Tile]:
    """At most so many tiles, the largest of them as cheap as it can be, and first."""

    def part(rows: int, row: int = 0, column: int = 0) -> Tile:
        return Tile(tile.block, tile.slices[row::rows], tile.pieces[column :: parts // rows])

    rows = min(range(1, min(parts, len(tile.slices)) + 1), key=lambda rows: cost(part(rows)))
    columns = min(parts // rows, len(tile.pieces))
    return [part(rows, row, column) for row in range(rows) for column in range(columns)]


def _deal(cuts: list[list[Tile]], shards: int) -> list[list[Tile]]:
    """The dearest tile first, each to the shard that has least."""
    hands: list[list[Tile]] = [[] for _ in range(shards)]
    loads = [(0.0, shard) for shard in range(shards)]
    for tile in sorted((tile for tiles in cuts for tile in tiles), key=cost, reverse=True):
        load, shard = loads[0]
        hands[shard].append(tile)
        heapq.heapreplace(loads, (load + cost(tile), shard))
    return hands


def _employing_all(tiles: list[Tile], cuts: list[list[Tile]], shards: int) -> list[list[Tile]]:
    """Shards that would be idle get parts of the tile that is cheapest to cut further."""
    idle = shards - sum(map(len, cuts))
    if idle <= 0:
        return cuts
    finer = [cut(tile, len(parts) + idle) for tile, parts in zip(tiles, cuts, strict=True)]

    def merit(at: int) -> tuple[int, float]:
        return len(cuts[at]) - len(finer[at]), sum(map(cost, finer[at])) - sum(map(cost, cuts[at]))

    best = min(range(len(tiles)), key=merit)
    return [*cuts[:best], finer[best], *cuts[best + 1 :]]


def divide(tiles: list[Tile], shards: int) -> list[list[Tile]]:
    """For work that must all be done: the soonest finish whose total stays within an allowance.

    An even division into many shards repeats work as the square root of their number.
    """
    if shards == 1 or not tiles:
        return [tiles, *([] for _ in range(shards - 1))]
    allowance = sum(map(cost, tiles)) * _ALLOWANCE * max(1, sqrt(shards / 16))

    def merit(hands: list[list[Tile]]) -> tuple[float, float, float]:
        loads = [sum(map(cost, hand)) for hand in hands]
        return hands.count([]), max(sum(loads), allowance), max(loads) * sum(loads)

    cuts, parts = [[tile] for tile in tiles], [1] * len(tiles)
    best = _deal(_employing_all(tiles, cuts, shards), shards)
    while sum(parts) < len(tiles) + 1.2 * shards:
        dearest = max(range(len(tiles)), key=lambda at: cost(cuts[at][0]))
        parts[dearest] = ceil(parts[dearest] * 1.1)
        cuts[dearest] = cut(tiles[dearest], parts[dearest])
        if sum(parts) > shards - 32 - shards // 8:
            best = min(best, _deal(_employing_all(tiles, cuts, shards), shards), key=merit)
    return best


def share_each(tiles: list[Tile], shards: int, shard: int) -> list[Tile]:
    """For a search that stops at its first find: a part of every tile, in the tiles' order."""
    mine, dealt = [], 0
    for tile in tiles:
        parts = cut(tile, shards)
        mine += parts[(shard - dealt) % shards :: shards]
        dealt += len(parts)
    return mine

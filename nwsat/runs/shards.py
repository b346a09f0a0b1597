"""Divides blocks among shards. Every shard computes the same division on its own.

Cutting a block into r by c tiles builds its table c times and streams its pieces r times, so
whole blocks are dealt out where that balances, and the cuts fall on the dearer side.
"""

import heapq
from math import ceil

from nwsat.engines.protocol import Block
from nwsat.runs.units import Tile

# The division must not depend on one shard's machine, so it assumes this much memory.
_MEMORY = 11 << 30


def _cost(tile: Tile) -> float:
    """Rounded, so that machines whose floating point differs in the last bit still agree."""
    return float(f"{tile.seconds(_MEMORY):.3g}")


def _grid(block: Block, rows: int, columns: int) -> list[Tile]:
    return [
        Tile(block, range(row, block.slices, rows), range(column, block.pieces, columns))
        for row in range(min(rows, block.slices))
        for column in range(min(columns, block.pieces))
    ]


def _cut(block: Block, parts: int) -> list[Tile]:
    """At most so many tiles, the largest of them as cheap as it can be."""

    def largest(rows: int) -> float:
        columns = parts // rows
        return _cost(Tile(block, range(0, block.slices, rows), range(0, block.pieces, columns)))

    rows = min(range(1, min(parts, block.slices) + 1), key=largest)
    return _grid(block, rows, parts // rows)


def _deal(tiles: list[Tile], shards: int) -> list[list[Tile]]:
    """The dearest tile first, each to the shard that has least."""
    hands: list[list[Tile]] = [[] for _ in range(shards)]
    loads = [(0.0, shard) for shard in range(shards)]
    for tile in sorted(tiles, key=_cost, reverse=True):
        load, shard = loads[0]
        hands[shard].append(tile)
        heapq.heapreplace(loads, (load + _cost(tile), shard))
    return hands


def divide(blocks: list[Block], shards: int) -> list[list[Tile]]:
    """For work that must all be done: balance the shards without much repeated work."""
    if shards == 1 or not blocks:
        return [[Tile.whole(block) for block in blocks], *([] for _ in range(shards - 1))]
    tiles = [[Tile.whole(block)] for block in blocks]
    parts = [1] * len(blocks)
    options = [_deal([tile for cut in tiles for tile in cut], shards)]
    while sum(parts) < len(blocks) + 2 * shards:
        dearest = max(range(len(blocks)), key=lambda at: _cost(tiles[at][0]))
        parts[dearest] = ceil(parts[dearest] * 1.05)
        tiles[dearest] = _cut(blocks[dearest], parts[dearest])
        if sum(parts) > 0.9 * shards:
            options.append(_deal([tile for cut in tiles for tile in cut], shards))

    def merit(hands: list[list[Tile]]) -> float:
        loads = [sum(map(_cost, hand)) for hand in hands]
        return max(loads) * sum(loads)

    return min(options, key=merit)


def share_each(blocks: list[Block], shards: int, shard: int) -> list[Tile]:
    """For a search that stops at its first find: a part of every block, in the blocks' order."""
    mine, dealt = [], 0
    for block in blocks:
        tiles = _cut(block, shards)
        mine += tiles[(shard - dealt) % shards :: shards]
        dealt += len(tiles)
    return mine

"""A table constraint as clauses, one for each node of the table's trie."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from nwsat.encodings.model import FALSE, Sum, Table


def table_clauses(
    table: Table, value_literals: Callable[[Sum, list[int]], dict[int, int]]
) -> Iterator[list[int]]:
    """Each clause says: if the first sums have these values, the next has one of those."""
    if not len(table.values):
        yield [FALSE]
        return
    pairs = zip(table.sums, table.values.T, strict=True)
    columns = [value_literals(total, np.unique(column).tolist()) for total, column in pairs]
    for path, values in branches(table.values):
        taken = [-column[value] for column, value in zip(columns, path, strict=False)]
        yield taken + [columns[len(path)][value] for value in values]


def branches(table: NDArray[np.int64]) -> Iterator[tuple[list[int], list[int]]]:
    """Each proper prefix of a row, with the values that follow it in some row.

    >>> list(branches(np.array([[1, 2], [1, 3], [4, 2]])))
    [([], [1, 4]), ([1], [2, 3]), ([4], [2])]
    """
    ordered = np.unique(table, axis=0)
    new_prefix = np.arange(len(ordered)) == 0
    for depth in range(ordered.shape[1]):
        new_child = new_prefix | np.append(True, ordered[1:, depth] != ordered[:-1, depth])
        children = ordered[new_child, depth].tolist()
        starts = [*np.flatnonzero(new_prefix[new_child]).tolist(), len(children)]
        for at, path in enumerate(ordered[new_prefix, :depth].tolist()):
            yield path, children[starts[at] : starts[at + 1]]
        new_prefix = new_child

"""A canonical form of Hadamard and quaternary matrices, under permutations and units.

A matrix becomes a graph, after McKay (Discrete Math. 27, 1979): a vertex for each unit multiple of
each row and column, and an edge where they meet in the entry 1. Bliss, in igraph, labels it. That
graph is too regular for refinement, so each row also gets a *hub*, and the profiles of
native/profiles.hpp colour and join the hubs. Entries are kept as exponents of i.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nwsat.core.bits import Places, Uint32s, limbs_of
from nwsat.core.hadamard import Matrix, entry_numbers
from nwsat.native import add_profiles


@dataclass(frozen=True)
class Labelling:
    """Entry (i, j) of the form is that at rows[i] and columns[j], times two powers of i."""

    rows: Places
    columns: Places
    row_turns: Places
    column_turns: Places
    form: bytes


def labelling(matrix: Matrix, units: int) -> Labelling:
    """`units` is 2 or 4. Equivalent matrices, and no others, get the same form."""
    import igraph

    n, step = len(matrix), 4 // units
    exponents = np.array([0, 2, 1, 3])[entry_numbers(matrix)]
    copies = np.arange(2 * n * units).reshape(2, n, units)  # of the rows, and of the columns
    hubs = copies.size + np.arange(n)
    # A binary relation on the hubs is enough, once the search has singled out a few of them.
    pair_colours = _ranks(_profiles(exponents).ravel()).reshape(n, n)
    i, j, turn = np.indices((n, n, units))
    edges = [
        (copies[0, i, turn], copies[1, j, -(turn + exponents[i, j] // step) % units]),
        (copies, np.roll(copies, 1, axis=2)),  # one way round, so that no map conjugates
        (np.repeat(hubs, units), copies[0]),
        tuple(hubs[each] for each in np.nonzero(pair_colours % 2)),
    ]
    listed = np.hstack([[np.ravel(tails), np.ravel(heads)] for tails, heads in edges]).T
    colours = np.append(np.repeat([0, 1], n * units), 2 + _ranks(np.sort(pair_colours)))
    graph = igraph.Graph(len(colours), listed.tolist(), directed=True)
    permutation = graph.canonical_permutation(sh="fs", color=colours.tolist())
    # Releases of igraph differ in which way that permutation goes, and its own use of it does not.
    bare = igraph.Graph(len(colours), vertex_attrs={"old": range(len(colours))})
    labels = np.argsort(bare.permute_vertices(permutation).vs["old"])[copies]
    orders = labels.min(axis=2).argsort(axis=1)
    turns = np.take_along_axis(labels.argmin(axis=2), orders, axis=1) * step
    form = (exponents[np.ix_(*orders)] + np.add.outer(*turns)) % 4
    return Labelling(orders[0], orders[1], turns[0], turns[1], form.astype(np.uint8).tobytes())


def _profiles(exponents: Places) -> Uint32s:
    n = len(exponents)
    rows = np.stack([limbs_of(exponents % 2 > 0), limbs_of(exponents > 1)], axis=1)
    sums = np.zeros((n, n), np.uint32)
    for first in range(n):
        add_profiles(rows, first, sums)
    return sums + sums.T


def _ranks(values: NDArray[Any]) -> Places:
    return np.unique(values, axis=0, return_inverse=True)[1].ravel()

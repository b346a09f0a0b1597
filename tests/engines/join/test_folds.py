"""The filter of folds on the join's table."""

from itertools import product

import numpy as np
import pytest
from truth import PUBLISHED

import nwsat
from nwsat.core.rowsums import cases_by_a
from nwsat.core.structure import Structure
from nwsat.engines.join import folds
from nwsat.native.threads import Threads
from nwsat.sieve.listing import Sieve


@pytest.fixture
def filtered(monkeypatch):
    """The row sums of A for which a filter was built."""
    sums, real = [], folds.FoldFilter.demands
    monkeypatch.setattr(
        folds.FoldFilter, "demands", lambda s, a, threads: sums.append(a) or real(s, a, threads)
    )
    return sums


@pytest.mark.kernel
@pytest.mark.parametrize("n", [9, 15, 21, 27])
def test_the_filter_loses_no_class(simd, monkeypatch, filtered, n):
    monkeypatch.setattr(folds, "pays", lambda *_: True)
    assert nwsat.classify(n).classes == PUBLISHED["classes"][str(n)]
    assert filtered


@pytest.mark.parametrize(("memory", "is_short"), [("9M", True), ("1G", False)])
def test_it_is_built_only_where_memory_is_short(monkeypatch, filtered, memory, is_short):
    monkeypatch.setattr(folds, "_LEAST_ORDER", 0)
    assert nwsat.classify(33, memory=memory).classes == PUBLISHED["classes"]["33"]
    assert bool(filtered) == is_short


def test_it_is_not_built_where_it_would_crowd_out_the_table(monkeypatch):
    monkeypatch.setattr(folds, "_LEAST_ORDER", 0)
    rows = Sieve(Structure(27)).all_rows(Threads(1, 1 << 30))
    size = folds.filter_bytes(rows)
    assert size > folds.FoldFilter(rows)._codes[:-1].nbytes
    assert folds.pays(rows, 10 * size, 3 * size)
    assert not folds.pays(rows, 10 * size, 1.5 * size)


def correlations(folded):
    d = folded.shape[-1]
    return np.stack([(folded * np.roll(folded, k, -1)).sum(-1) for k in range(1, d)], -1)


@pytest.mark.kernel
def test_it_keeps_the_triples_that_some_fold_completes_and_few_others():
    n, d, a, threads = 27, 9, 3, Threads(1, 1 << 30)
    every = np.array(list(product((-3, -1, 1, 3), repeat=d)), np.int8).astype(np.int16)
    offered = set(map(tuple, correlations(every[every.sum(axis=1) == a]).tolist()))
    rows = Sieve(Structure(n)).all_rows(threads)
    fans, _ = rows.fans(cases_by_a(Structure(n))[a])
    signs = 1 - 2 * rows.rows(rows.sieve.triples(fans, threads.stop)).astype(int)
    wanted = -correlations(signs.reshape(-1, 3, 3, d).sum(axis=2)).sum(axis=1)
    completed = sum(tuple(demand) in offered for demand in wanted.tolist())
    kept = rows.sieve.count(fans, folds.FoldFilter(rows).demands(a, threads), threads.stop)
    assert 0 < completed <= kept < completed + (len(wanted) - completed) / 5

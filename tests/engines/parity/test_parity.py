"""The join by parity: its lists against brute force, and its classes against the triples'."""

from collections import defaultdict
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from truth import class_key, is_valid, published, words_of_bits

import nwsat
from nwsat.core.bits import limbs_of, low_bits
from nwsat.core.constructions import turyn
from nwsat.core.ring import RowRing
from nwsat.core.structure import Structure
from nwsat.engines import parity
from nwsat.engines.parity import _kernel
from nwsat.engines.parity.components import components
from nwsat.engines.protocol import Settings
from nwsat.engines.registry import Workload
from nwsat.native import Stop
from nwsat.sieve import _kernel as _sieve
from nwsat.support.measures import MIB


def turned(rows, by, n):
    return (rows << np.uint64(by) | rows >> np.uint64(n - by)) & np.uint64((1 << n) - 1)


def least_of_orbit(rows, n):
    """Under shifts and reversal."""
    backwards = sum((rows >> np.uint64(i) & np.uint64(1)) << np.uint64(n - 1 - i) for i in range(n))
    return np.min([turned(each, by, n) for each in (rows, backwards) for by in range(n)], axis=0)


def norms(rows, n):
    """X X* modulo 2, from the definition."""
    parities = (np.bitwise_count(rows & turned(rows, by, n)) % 2 for by in range(n))
    return sum(parity.astype(np.uint64) << np.uint64(by) for by, parity in enumerate(parities))


def square(row, n):
    return sum((row >> i & 1) << 2 * i % n for i in range(n))


@cache
def rows_by_norm(n):
    rows = np.arange(1 << n, dtype=np.uint64)
    rows = rows[np.bitwise_count(rows) % 2 == 0]
    rows, found = rows[least_of_orbit(rows, n) == rows], defaultdict(list)
    for row, norm in zip(rows.tolist(), norms(rows, n).tolist(), strict=True):
        found[norm].append(row)
    return found


def symmetric(half, n):
    return sum((half >> k - 1 & 1) * (1 << k | 1 << n - k) for k in range(1, n // 2 + 1))


@pytest.mark.parametrize("n", [3, 5, 7, 9, 11, 13, 15, 17, 21])
def test_the_rows_of_every_root_are_those_of_brute_force(simd, n):
    parities, patterns = parity.native_parities(Structure(n)), set()
    for root in (symmetric(half, n) for half in range(1 << n // 2)):
        lists = [parities.rows_with_root(root, weight, Stop()) for weight in range(n + 1)]
        listed = least_of_orbit(np.concatenate(lists).ravel(), n)
        assert sorted(listed.tolist()) == rows_by_norm(n)[square(root, n)] != []
        patterns.add(tuple(RowRing(n).times(root, each.one) == 0 for each in components(n)))
    assert len(patterns) == 2 ** len(components(n))


@pytest.mark.parametrize("n", range(3, 64, 2))
def test_the_components_of_every_order_solve_their_equations(n):
    ring, ones, count = RowRing(n), 0, 1
    for each in components(n):
        for progressions, norm in ((each.of_norm_one, each.one), (each.of_norm_zero, 0)):
            for first, ratio, length in progressions:
                term = ring.times(first, ratio)
                assert ring.times(term, ring.star(term)) == norm
                assert ring.times(first, ring.power(ratio, length)) == first
        # Every row of a component has a symmetric norm: 0, or one of the others, equally often.
        units = sum(length for *_, length in each.of_norm_one)
        zeros = sum(length for *_, length in each.of_norm_zero)
        symmetric_rows = units + 1 if zeros > 1 else units - 1
        ones, count = ones ^ each.one, count * (zeros + units * (symmetric_rows - 1))
    assert (ones, count) == (1 ^ ring.all_ones, 1 << n - 1)


def listed(n, **options):
    result = nwsat.classify(n, **options)
    assert result.complete
    return result._packed.tobytes()


by_triples = cache(lambda n: listed(n, engine="triples"))


@pytest.mark.parametrize("n", range(1, 36, 2))
def test_the_lists_are_those_of_the_triples(simd, n):
    assert listed(n, engine="parity") == by_triples(n) != b""


@pytest.mark.parametrize("n", [33, 35])
def test_little_memory_costs_passes_not_classes(monkeypatch, n):
    opened, real = [], Workload.open
    monkeypatch.setattr(
        Workload,
        "open",
        lambda s, b, *rest: opened.append(b.name) or real(s, b, *rest),
    )
    # At these orders the groups' first chunks, which no budget can cut, would hold every triple.
    room, groups = (
        max(b.cost.table_bytes for b in parity.blocks("classify", Structure(n), Settings())),
        parity._kernel,
    )
    smaller = SimpleNamespace(
        KEY_BITS=groups.KEY_BITS,
        Parities=groups.Parities,
        RootGroups=lambda *given: groups.RootGroups(*given[:-1], int(room)),
    )
    monkeypatch.setattr(parity, "_kernel", smaller)
    assert listed(n, engine="parity", workers=3) == by_triples(n)
    assert len(opened) > len(set(opened))


def test_row_sums_narrow_the_list():
    options = {"row_sums": [5, -1, 9, 1]}
    assert listed(27, **options, engine="parity") == listed(27, **options, engine="triples") != b""


def test_it_finds_and_counts_all_that_there_are(cli):
    assert is_valid(cli("find 39 --engine parity").out.split())
    result = nwsat.find(21, engine="parity", count=2000)
    assert (len(result.quadruples), result.complete) == (published(21)[0], True)


@pytest.mark.parametrize("n", [51, 55])
def test_turyns_quadruple_is_met_at_orders_with_wider_keys(simd, n):
    """The sieve has its three rows alone, so only their root is streamed."""
    rows = turyn(n) ^ turyn(n)[:, :1]
    sieve = _sieve.Sieve(np.zeros((3, 32), np.uint16), n // 2)
    halves = limbs_of(rows[1:, 1 : n // 2 + 1]).ravel().astype(np.uint32)
    weight = int(rows[0].sum())
    groups = _kernel.RootGroups(
        parities_of(n), sieve, halves, n - weight if weight % 2 else weight, MIB
    )
    assert groups.fill(np.array([[0, 1, 2, 2, 3]], np.uint32), Stop())
    found = low_bits(groups.quadruples(0, 1, Stop())[..., None], n)
    assert class_key(words_of_bits(rows)) in {class_key(words_of_bits(each)) for each in found}


parities_of = cache(lambda n: parity.native_parities(Structure(n)))

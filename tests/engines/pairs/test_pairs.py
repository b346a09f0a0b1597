"""The sieve of pairs, against the paper's tables, the other engines, and brute force."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import blocks_that_found
from truth import PUBLISHED, ROWS, class_key, has_structure, is_valid, words_of_bits

import nwsat
from nwsat.core.arithmetic import all_multipliers
from nwsat.core.bits import bits_of, distinct, row_sums
from nwsat.core.constructions import turyn
from nwsat.core.rowsums import four_squares
from nwsat.core.structure import Structure
from nwsat.engines.pairs import _kernel, blocks_by_divisor, compressions
from nwsat.engines.pairs.compressions import Compressor
from nwsat.engines.pairs.cover import PairSearch, pair_searches
from nwsat.engines.pairs.grouped import Matcher, _part_of, grouped_pass
from nwsat.engines.pairs.masks import as_masks, limbs_for, quadruples_of
from nwsat.engines.pairs.ring import Ring
from nwsat.engines.pairs.rows import PairRows
from nwsat.engines.pairs.tables import native_pairs
from nwsat.engines.protocol import Cost, Settings
from nwsat.engines.registry import ENGINES, Workload
from nwsat.native import Stop
from nwsat.native.threads import Threads
from nwsat.runs.units import harvest

SHAPES = ["williamson", "good", "almost-symmetric"]
ORDERS = st.integers(1, 49).map(lambda m: 2 * m + 1)


def classes(structure, by="compressions", *, pieces=None, slices=None, memory=1 << 30):
    workload, found = Workload("classify", Settings()), []
    divisor = compressions.first_divisor(structure.n) if by == "compressions" else None
    of_triples = ENGINES["triples"].plan("classify", [structure], Settings())
    for block in of_triples if by == "triples" else blocks_by_divisor(structure, divisor):
        block = replace(
            block, pieces=pieces or block.pieces, slices=slices or block.slices, cost=Cost()
        )
        left = list(range(block.slices))
        while left:
            loaded = workload.open(block, left, Threads(2, memory))
            found += [harvest(loaded.run(piece), classes=True) for piece in range(block.pieces)]
            left = left[len(loaded.slices) :]
    return distinct(np.concatenate(found)).tolist()


def masks_of(rows):
    numbers = [sum(int(bit) << i for i, bit in enumerate(row)) for row in rows]
    return as_masks(numbers, limbs_for(rows.shape[1]))


def completions(rows):
    """What the kernel makes of a quadruple's A and B."""
    n, masks = rows.shape[1], masks_of(rows ^ rows[:, :1])
    return list(
        map(
            words_of_bits, quadruples_of(native_pairs(n).complete(masks[:1], masks[1:2], Stop()), n)
        )
    )


@pytest.mark.parametrize("n", range(3, 44, 2))
@pytest.mark.parametrize("shape", SHAPES[:2])
def test_pairs_give_the_published_counts(shape, n):
    assert nwsat.classify(n, **{shape: True}).classes == PUBLISHED[shape][str(n)]


@pytest.mark.parametrize("n", [3, 5, 9, 15, 17, 21, 25])
def test_pairs_and_triples_give_the_same_classes(simd, n):
    structure = Structure(n, "almost-symmetric")
    assert classes(structure) == classes(structure, "triples")


@pytest.mark.parametrize("shape", SHAPES)
def test_row_sums_narrow_pairs_as_they_do_triples(shape):
    for sums in four_squares(19):
        if shape != "good" or sums[0] == 1:
            structure = Structure(19, shape, row_sums=sums)
            assert classes(structure) == classes(structure, "triples")


@pytest.mark.parametrize("pieces", [1, 3, 7, 15, 31])
@pytest.mark.parametrize("division", ["pairs", "compressions"])
def test_any_number_of_pieces_covers_the_unordered_pairs(division, pieces):
    assert (
        len(classes(Structure(25, "williamson"), division, pieces=pieces))
        == PUBLISHED["williamson"]["25"]
    )


@pytest.mark.parametrize("n", [9, 15, 21, 25, 27, 33, 35, 39, 45])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_filter_of_compressions_loses_no_class(n, shape):
    structure = Structure(
        n, shape, row_sums=(1, 3, 7, 11) if (n, shape) == (45, SHAPES[2]) else None
    )
    found = classes(structure)
    assert found or (n, shape) == (35, "williamson")
    if (n, shape) != (45, "good"):
        assert found == classes(structure, "pairs")
    else:  # slow without the filter
        assert len(found) == PUBLISHED["good"]["45"]


@pytest.mark.parametrize(
    ("n", "shape"), [*product((15, 21), SHAPES), (33, "good"), (35, "good"), (39, "williamson")]
)
def test_a_second_divisor_and_many_passes_lose_no_class(simd, monkeypatch, n, shape):
    expected = classes(Structure(n, shape), "pairs")
    monkeypatch.setattr("nwsat.engines.pairs.compressions._LEAST_ORDER_FOR_SECOND", 0)
    assert compressions.second_divisor(n, compressions.first_divisor(n))
    assert classes(Structure(n, shape), slices=3, pieces=3, memory=4096 << n // 8) == expected


@pytest.mark.parametrize("n", [55, 57, 85, 91, 99])
def test_turyns_quadruples_pass_the_filter_and_are_recovered(n):
    rows, threads = turyn(n), Threads(2, 1 << 30)
    rows ^= rows[:, :1]
    search = PairSearch(n, "williamson", *np.abs(row_sums(rows[[0, 2]])).tolist())
    first = compressions.first_divisor(n)
    for d in filter(None, (first, compressions.second_divisor(n, first))):
        digits = rows[[0, 2]].reshape(2, -1, d).sum(axis=1, dtype=np.uint8)[:, : d // 2 + 1]
        a, b = Matcher(search, d, digits[:1], digits[1:], threads).matches(np.ones(1, np.bool_))
        assert (a.tolist(), b.tolist()) == ([0], [0])
    assert class_key(words_of_bits(rows)) in map(class_key, completions(rows[[0, 2, 1, 3]]))


@pytest.mark.parametrize(
    "flags", ["--fix 32", "--fix 32 --almost-symmetric", "--fix -1 --williamson"]
)
def test_every_spelling_of_symmetric_sieves_pairs(cli, flags):
    assert (
        cli(f"classify 33 {flags} --run r.db -o -").out
        == cli("classify 33 --williamson -o -").out
        != ""
    )
    assert "pairs" in blocks_that_found("r.db")[0]


@pytest.mark.parametrize("n", [7, 9, 15])
def test_the_kernel_completes_every_pair_as_brute_force_does(simd, n):
    """Any A will do, and the orders 9 and 15 have small fields, where s is often 0."""
    halves = np.array(list(product((0, 1), repeat=n // 2)), np.uint8)
    symmetric = np.pad(np.hstack([halves, halves[:, ::-1]]), ((0, 0), (1, 0)))
    signs = 1 - 2 * symmetric.astype(int)
    by_correlations = {}
    for row, entries in zip(masks_of(symmetric).ravel().tolist(), signs, strict=True):
        key = tuple(entries @ np.roll(entries, k) for k in range(1, n))
        by_correlations.setdefault(key, []).append(row)
    native, solved = native_pairs(n), 0
    for quadruple in list(nwsat.classify(n))[:12]:
        a = masks_of(bits_of(str(quadruple).split()[:1]))
        entries = quadruple.rows[0].astype(int)
        wanted = [-entries @ np.roll(entries, k) for k in range(1, n)]
        expected = {
            (b, frozenset((c, d)))
            for first, second in product(by_correlations, repeat=2)
            for d in by_correlations.get(tuple(np.subtract(wanted, first) - second), [])
            for b, c in product(by_correlations[first], by_correlations[second])
        }
        found = [
            (b, frozenset((c, d)))
            for row in masks_of(symmetric)
            for _, b, c, d in native.complete(a, row[None], Stop()).tolist()
        ]
        assert sorted(found, key=hash) == sorted(expected, key=hash)
        solved += len(found)
    assert solved


@pytest.mark.parametrize("n", [45, 49, 51, 53, 55, 57, 59, 61, 63, 69, 75, 79, 85, 87, 91, 97, 99])
def test_the_kernel_recovers_c_and_d_at_the_largest_orders(simd, n):
    rows = bits_of(ROWS[n]) if n in ROWS else turyn(n)
    found = completions(rows)
    assert all(map(is_valid, found))
    assert class_key(words_of_bits(rows)) in map(class_key, found)


@given(ORDERS, st.integers(0, 2**99 - 1))
def test_a_spectrum_is_rounded_down_and_barely(n, word):
    row = np.array([[word >> i & 1 for i in range(n)]], np.uint8)
    exact = np.abs(np.fft.rfft(1 - 2.0 * row[0])[1:]) ** 2 / (4 * n)
    gap = (
        np.minimum(exact * (_kernel.PAIR_LEVELS - 0.01), 255)
        - native_pairs(n).spectra(masks_of(row))[0, : n // 2]
    )
    assert ((gap > -1e-9) & (gap < 2 + 2 * exact)).all()


@given(ORDERS, st.integers(0, 2**31 - 1))
def test_the_ring_solves_its_quadratics(n, bits):
    ring = Ring(n)
    z = sum(element for i, element in enumerate(ring.basis) if bits >> i & 1)
    right = ring.times(z, z) ^ z
    traces, root = ring.solved(right)
    assert (traces, ring.times(root, root) ^ root) == (0, right)
    assert sum(ring.degrees) == n // 2


@pytest.mark.parametrize("shape", SHAPES)
def test_a_find_has_its_shape_and_row_sums(shape):
    options = {shape.replace("-", "_"): True}
    for seed in range(3):
        result = nwsat.find(27, **options, row_sums=[1, 9, 5, 1], engine="join", seed=seed)
        rows = str(result.quadruple).split()
        assert is_valid(rows)
        assert has_structure(rows, options)
        assert np.abs(result.quadruple.rows.sum(axis=1)).tolist() == [1, 9, 5, 1]


def test_the_blocks_of_the_largest_orders_keep_their_names():
    """Run files depend on them."""
    structure = Structure(59, "williamson")
    names = sorted(block.name for block in blocks_by_divisor(structure, None))
    assert names == [f"williamson pairs, a={a}, b={b}" for a, b in ((1, 1), (3, 3), (9, 5))]


@pytest.mark.parametrize("shape", SHAPES)
def test_masks_of_two_limbs_list_the_rows_of_their_shape(shape):
    n, size = 67, 1
    rows = PairRows(n)
    leaders = next(filter(len, rows.leaders(shape, size, 5, 1023)))
    words = words_of_bits(quadruples_of(np.repeat(leaders[:50], 4, axis=0).reshape(-1, 8), n)[:, 0])
    assert all(
        has_structure([word], {shape.replace("-", "_"): True, "row_sums": [size]}) for word in words
    )
    assert len(next(rows.multiples(leaders[:3]))) == len(leaders[:3]) * 33


def test_groups_of_two_limbs_find_turyns_quadruple_of_order_69():
    """Only the units that can hold it are run: those of the compressions of its own rows."""
    n, d, structure = 69, 23, Structure(69, "williamson")
    rows = turyn(n) ^ turyn(n)[:, :1]
    search, a, b = next(
        (search, a, b)
        for search in pair_searches(structure)
        for a, b in permutations(rows, 2)
        if (search.a, search.b) == (abs(row_sums(a)), abs(row_sums(b)))
    )
    own = (
        x for x in blocks_by_divisor(structure, d) if x.name.endswith(f"a={search.a}, b={search.b}")
    )
    block = replace(next(own), slices=4096, pieces=4095)
    compressions = Compressor(n, d, "williamson")

    def digits(row):
        images = row[np.outer(all_multipliers(n), range(n)) % n]
        return images.reshape(-1, n // d, d).sum(axis=1)[:, : d // 2 + 1].astype(np.uint8)

    both = np.concatenate([digits(a), digits(b)])  # with equal row sums, either may serve as A
    slices = sorted(set(_part_of(compressions.orbit_keys(both), block.slices).tolist()))
    loaded = grouped_pass(search, d, block, slices, Threads(2, 1 << 32))
    pieces = set(_part_of(compressions.keys(both), block.pieces).tolist())
    found = np.concatenate([loaded.run(piece) for piece in pieces])
    assert {class_key(words_of_bits(each)) for each in found} == {class_key(words_of_bits(rows))}

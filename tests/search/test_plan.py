from random import Random

import pytest

import nwsat
from nwsat.core.arithmetic import generated, subgroups
from nwsat.core.family import multiplier_structures
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.engines.triples.costs import TripleCosts
from nwsat.formats.asked import family
from nwsat.search import choice
from nwsat.search.plan import _least_seconds, _seconds_to_find, plan, soonest_jobs
from nwsat.search.resources import Resources
from nwsat.sieve.counts import expected_counts
from nwsat.support.rates import seconds_of

ON_PROCESSOR = Resources.of({"device": "cpu"})


def options_of(structure):
    return {"fix": structure.fix} | (
        {"type": "ii", "u": structure.twist} if structure.twist else {}
    )


@pytest.mark.parametrize("n", [15, 21, 25, 27, 35, 39])
def test_characters_rule_out_only_empty_structures(n):
    ruled_out = [s for s in multiplier_structures(n) if obstruction(s) and cases(s)]
    assert ruled_out
    for structure in ruled_out:
        result = nwsat.classify(n, **options_of(structure), engine="paper")
        assert (result.complete, result.classes) == (True, 0)


@pytest.mark.parametrize(("n", "g"), [(45, 16), (45, 28), (55, 12)])
def test_a_shift_rules_out_only_empty_structures(monkeypatch, n, g):
    assert "equal at shift" in nwsat.find(n, fix=g).reason
    monkeypatch.setattr(choice, "obstruction", lambda _: None)
    assert nwsat.find(n, fix=g, engine="join").reason == "all of it was searched"


def test_every_subgroup_is_planned():
    pairs = {
        generated(63, [g, h]) for g in range(63) for h in range(g + 1) if g * h % 3 and g * h % 7
    }
    assert (
        set(subgroups(63))
        == pairs
        == {generated(63, each.structure.fix) for each in plan(family(63), ON_PROCESSOR)}
    )


@pytest.mark.parametrize(("n", "flags"), [(31, "unconstrained"), (67, "--type ii --u 29")])
def test_expected_solutions_are_near_the_exact_count(n, flags):
    (prospect,) = (each for each in plan(family(n), ON_PROCESSOR) if str(each.structure) == flags)
    assert (
        0.7 < prospect.solutions / nwsat.classify(n, **options_of(prospect.structure)).classes < 1.4
    )


def test_the_plan_prints_flags_that_find_accepts(cli, monkeypatch):
    structures = cli("plan 39 --json").json["structures"]
    monkeypatch.setattr(choice, "obstruction", lambda _: None)  # so that each is really searched
    codes = []
    for entry in structures:
        flags = entry["structure"].replace("unconstrained", "--row-sums 1,3,5,11")
        codes.append(cli(f"find 39 {flags} --engine join").code)
        assert codes[-1] in ({1} if entry["ruled_out"] else {0, 1})
    assert set(codes) == {0, 1}
    assert "says nothing about the order" in cli("plan 39").err


def test_a_time_to_find_allows_for_the_size_of_a_table():
    """A table that holds k solutions' triples needs 1/k of the rows A streamed past it."""
    for structure in (Structure(71), Structure(163, fix=(58,))):
        for costs in (TripleCosts(structure, a) for a in expected_counts(structure)):
            held = costs.counts.solutions * 2**32 / costs.whole.table_bytes
            streaming = seconds_of(sampled_rows=costs.counts.rows_a / held)
            assert costs.whole.seconds_to_find >= streaming


def test_the_floor_that_spares_most_estimates_is_under_them():
    orders, random = (83, 89, 119, 183, 193, 241, 273, 341, 513, 631, 919), Random(1)
    every = [each for n in orders for each in multiplier_structures(n) if not each.is_too_large]
    seconds = {each: _seconds_to_find(each) for each in random.sample(every, 150)}
    assert sum(each < 1e12 for each in seconds.values()) > 10
    assert [x for x, to_find in seconds.items() if _least_seconds(x) > to_find < 1e12] == []


def test_the_jobs_are_those_that_estimates_of_all_structures_give():
    every = [each for n in (119, 183, 213, 287) for each in multiplier_structures(n)]
    resources, shown = Resources.of({"workers": 1, "device": "cpu"}), []
    few, all_ = (soonest_jobs(every, count, resources, shown.append) for count in (8, len(every)))
    assert [seconds for seconds, _ in few] == [seconds for seconds, _ in all_[:8]]
    assert len(few) == 8
    assert 0 < shown[3].fraction < 1

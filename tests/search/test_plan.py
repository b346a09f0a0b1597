import pytest

import nwsat
from nwsat.core.arithmetic import generated, subgroups
from nwsat.core.family import family, multiplier_structures
from nwsat.core.obstructions import obstruction
from nwsat.core.rowsums import cases
from nwsat.core.structure import Structure
from nwsat.engines.triples.costs import triple_costs
from nwsat.engines.triples.tuning import LARGEST_SAMPLE_BYTES, SAMPLED_ROW_SECONDS
from nwsat.search import choose
from nwsat.search.plan import plan
from nwsat.search.resources import Resources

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
    monkeypatch.setattr(choose, "obstruction", lambda _: None)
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
    monkeypatch.setattr(choose, "obstruction", lambda _: None)  # so that each is really searched
    codes = []
    for entry in structures:
        flags = entry["structure"].replace("unconstrained", "--row-sums 1,3,5,11")
        codes.append(cli(f"find 39 {flags} --engine join").code)
        assert codes[-1] in ({1} if entry["ruled_out"] else {0, 1})
    assert set(codes) == {0, 1}
    assert "says nothing about the order" in cli("plan 39").err


def test_a_time_to_find_allows_for_the_size_of_a_table():
    """A table that holds k solutions' triples needs 1/k of the rows A streamed past it."""
    for cost in [
        *triple_costs(Structure(71)).values(),
        *triple_costs(Structure(163, fix=(58,))).values(),
    ]:
        held = cost.counts.solutions * LARGEST_SAMPLE_BYTES / cost.table_bytes
        assert cost.seconds_to_find >= cost.counts.rows_a / held * SAMPLED_ROW_SECONDS

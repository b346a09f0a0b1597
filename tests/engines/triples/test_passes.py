import pytest

import nwsat
from nwsat.engines import triples as join
from nwsat.engines.registry import Workload
from nwsat.sieve import table
from nwsat.sieve.triples import C_END, C_FIRST


def listed(n, **options):
    result = nwsat.classify(n, **options, engine="triples")
    assert result.complete
    assert result.classes
    return result._packed.tobytes()


@pytest.mark.parametrize(("n", "options", "memory"), [(33, {}, "9M"), (61, {"type": "ii"}, "1M")])
def test_little_memory_costs_passes_not_classes(monkeypatch, n, options, memory):
    opened, real = [], Workload.open
    expected = listed(n, **options)
    monkeypatch.setattr(
        Workload, "open", lambda s, b, *rest: opened.append(b.name) or real(s, b, *rest)
    )
    assert listed(n, **options, memory=memory) == expected
    assert len(opened) > len(set(opened))


def test_a_table_that_overflows_is_built_again(monkeypatch):
    expected = listed(27)
    monkeypatch.setattr(join, "estimate_triples", lambda *_: 1)
    assert listed(27) == expected


def test_a_pass_takes_no_more_pairs_than_a_table_can_number(monkeypatch):
    expected, sizes, real = listed(29), [], table.TripleTable.__init__

    def spy(self, rows, fans, capacity):
        sizes.append(int((fans[:, C_END] - fans[:, C_FIRST]).sum()))
        real(self, rows, fans, capacity)

    monkeypatch.setattr(table.TripleTable, "__init__", spy)
    listed(29)
    limit = max(sizes) // 5
    sizes.clear()
    monkeypatch.setattr(table, "MOST_PAIRS", limit)
    assert listed(29) == expected
    assert max(sizes) <= limit

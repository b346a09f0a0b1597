"""A field that is added to `Structure`, and nowhere else, is never silently ignored."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from truth import FAMILIES

from nwsat.core.family import Family
from nwsat.core.members import members
from nwsat.core.structure import Structure
from nwsat.core.symmetry import Symmetry
from nwsat.encodings.export import header
from nwsat.encodings.model import Model
from nwsat.encodings.plain import whole_model
from nwsat.encodings.symmetries import row_orders, symmetries
from nwsat.engines.registry import ENGINES
from nwsat.formats.asked import family, stored_family, stored_options
from nwsat.search.choice import job_of
from nwsat.support.errors import InputError


@dataclass(frozen=True)
class MadeUp(Structure):
    """`equal` is a row and two of its positions, whose entries agree. `other` is opaque."""

    equal: tuple[int, ...] = ()
    other: int = 0
    UNDERSTOOD = Structure.UNDERSTOOD | {"equal"}

    def links(self, row):
        yield from super().links(row)
        if self.equal[:1] == (row,):
            yield *self.equal[1:], 0


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("field", [{"equal": (1, 1, 2)}, {"other": 1}])
def test_every_engine_refuses_it(engine, field):
    own = {"pairs": {"shape": "good"}, "completion": {"pins": ("+" * 31, None, None, None)}}
    n, task = 57 if engine in ("lifts", "moments") else 31, ENGINES[engine].tasks[0]
    assert job_of(
        task, Family(Structure(n, **own.get(engine, {}))), {"engine": engine, "plan": False}
    )
    with pytest.raises(InputError, match=f"takes no {next(iter(field))}$"):
        job_of(task, Family(MadeUp(n, **own.get(engine, {}), **field)), {"engine": engine})


def test_so_do_the_models_and_the_audit():
    with pytest.raises(InputError, match="takes no other"):
        whole_model(MadeUp(7, other=1), break_symmetry=False)
    with pytest.raises(InputError, match="takes no other"):
        next(members(np.zeros((4, 7), np.uint8), MadeUp(7, other=1)))


def test_it_is_written_only_where_it_is_used():
    assert header(MadeUp(7), Model(rows=[[1]] * 4), 1) == header(
        Structure(7), Model(rows=[[1]] * 4), 1
    )
    assert stored_options(Family(MadeUp(7, "good"))) == {"n": 7, "good": True}
    used = MadeUp(7, "good", equal=(1, 1, 2))
    assert MadeUp.of_record(used.record()) == used
    assert "equal" in str(used)
    with pytest.raises(TypeError):
        Structure.of_record(used.record())
    with pytest.raises(InputError, match="newer nwsat: it has the key 'equal'"):
        stored_family(stored_options(Family(used)))


@pytest.mark.parametrize(("n", "options"), FAMILIES)
def test_todays_fields_read_back(n, options):
    wanted = family(n, **options)
    assert stored_family(stored_options(wanted)) == wanted
    assert [Structure.of_record(each.record()) for each in wanted.structures] == wanted.structures


def test_a_field_that_says_nothing_of_itself_leaves_no_symmetry():
    structure = MadeUp(13, other=1)
    assert (structure.symmetries, structure.a_shifts) == ({1}, [0])
    assert (structure.a_negates, structure.interchangeable) == (False, False)
    assert [pattern.size for pattern in structure.patterns] == [13, 7, 7, 7]
    assert symmetries(structure, 13) == [Symmetry()]


def test_a_tie_leaves_the_symmetries_that_keep_it():
    of_b, of_a = MadeUp(13, equal=(1, 1, 5)), MadeUp(13, equal=(0, 0, 1))
    assert (of_b.symmetries, len(of_b.a_shifts), of_b.interchangeable) == ({1, 5, 8, 12}, 13, False)
    assert row_orders(of_b) == [(0, 1, 2, 3), (0, 1, 3, 2)]
    assert (of_a.symmetries, of_a.a_shifts, of_a.interchangeable) == ({1}, [0], True)


@pytest.mark.parametrize(
    "structure",
    [MadeUp(5, equal=(0, 1, 2)), Structure(5, "good", pins=(None, "?-???", None, None))],
)
def test_keeping_is_what_brute_force_says(structure):
    def rows_of(pattern):
        return {
            tuple(row)
            for row in pattern.rows(np.array([*product((0, 1), repeat=pattern.size)], np.uint8))
        }

    rows, verdicts = list(map(rows_of, structure.signed_patterns)), set()
    orders = [(0, 1, 2, 3), (1, 0, 2, 3), (0, 2, 1, 3), (0, 1, 3, 2)]
    for each in (
        Symmetry(*x) for x in product(range(1, 5), orders, range(5), [(), (0,), (1,), (2,)])
    ):
        keeps = all(
            tuple(row[each.source(r, k, 5)[1]] ^ (r in each.negated) for k in range(5)) in rows[r]
            for r in range(4)
            for row in rows[each.order[r]]
        )
        assert structure.keeps(each) is keeps
        verdicts.add(keeps)
    assert verdicts == {True, False}

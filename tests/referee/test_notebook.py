"""A list of classes as a notebook uses it."""

import numpy as np
import pandas as pd
import pytest

import nwsat


@pytest.mark.parametrize("options", [{}, {"good": True, "structured": True}])
def test_the_table_describes_each_class_and_selects_them(options):
    result = nwsat.classify(15, **options)
    frame = pd.DataFrame(result.table())
    traits = ["automorphisms", "williamson", "good", "almost_symmetric"]
    assert frame.values.tolist() == [
        [*map(abs, q.row_sums), *(q.traits[name] for name in traits)] for q in result
    ]
    assert list(frame) == [*"abcd", *traits]
    assert result[frame.good] == [q for q in result if q.traits["good"]]
    assert len(result[result.table()["good"]]) == 11
    assert result[[2, -1]] == [result[2], result[np.int64(len(result) - 1)]]
    assert result[[]] == result[frame.a > 99] == []
    for wrong in ([True], len(result)):
        with pytest.raises(IndexError):
            result[wrong]


def test_an_empty_list_has_an_empty_table():
    assert pd.DataFrame(nwsat.classify(35, williamson=True).table()).shape == (0, 8)


def test_a_result_can_be_audited():
    result = nwsat.classify(13, good=True)
    audit = nwsat.audit(result)
    assert (audit.valid, audit.structure, audit.classes) == (True, "--good", 6)
    assert nwsat.audit(result[1:], good=True).missing_classes == (result[0],)
    assert nwsat.audit(result[[0, 0, 1]], good=True).duplicates == 1
    assert nwsat.audit(nwsat.find(35, williamson=True, engine="join")).valid
    assert nwsat.audit(nwsat.classify(45, timeout=0.001)).valid is None
    with pytest.raises(nwsat.InputError, match="its own job"):
        nwsat.audit(result, williamson=True)


def test_a_lean_folder_is_sent_to_lean(cli):
    cli("prove 9 --no-build -o w")
    assert cli("audit w").refused("`lake build`", "leanchecker")

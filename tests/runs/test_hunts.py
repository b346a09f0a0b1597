"""The run files in hunts/ can be taken up by anyone, with any seed."""

import shutil

import pytest
from truth import ROOT

from nwsat.search.stored import status

HUNTS = ["183-fix-13", "83"]


def command(name):
    return f"find {name.replace('-fix-', ' --fix ')} --engine norm"


@pytest.mark.parametrize("name", HUNTS)
def test_a_hunt_merges_with_a_new_run_of_another_seed(cli, tmp_path, time_runs_out, name):
    kept = shutil.copy(ROOT / "hunts" / f"{name}.run", tmp_path / "kept.run")
    job, before = status(kept).job, cli("status kept.run --json").json
    time_runs_out()
    line = command(name).replace("norm", job.engine)
    assert cli(f"{line} --seed 5 --run new.run --timeout 1h").code == 3
    assert cli("merge kept.run new.run -o both.run").code == 3
    assert cli("status both.run --json").json["units"] == before["units"] > 0

"""A result's file does not depend on anyone reading stdout."""

import os

import pytest
from processes import start


@pytest.mark.parametrize(
    "line", ["classify 9", "find 9 --engine join --json", "table 7,9 --json", "audit list.txt"]
)
def test_the_output_is_written_when_stdout_is_a_closed_pipe(cli, tmp_path, line):
    assert cli("classify 9 -o list.txt").code == 0
    reading, writing = os.pipe()
    os.close(reading)
    unbuffered = os.environ | {"PYTHONUNBUFFERED": "1"}
    with start(f"{line} -o out.txt", cwd=tmp_path, stdout=writing, env=unbuffered) as process:
        os.close(writing)
        _, errors = process.communicate()
    assert (process.returncode, "Traceback" in errors) == (141, False)
    assert (tmp_path / "out.txt").read_text().strip()

"""The benchmarks are not run here, but they must go on loading, and the manual must name them."""

import re
import subprocess
import sys

from truth import ROOT


def benchmarks(*words):
    command = [sys.executable, ROOT / "benchmarks", *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_every_benchmark_that_a_page_or_a_comment_names_is_listed():
    listed = set()
    for line in benchmarks().splitlines():
        if not line.startswith(" "):
            subject = line.partition(":")[0]
        listed |= {(subject, ""), (subject, line.partition("(")[0].strip())}
    paths = [*ROOT.glob("docs/**/*.md"), *ROOT.glob("encodings/*.md"), *ROOT.glob("nwsat/**/*.py")]
    text = " ".join(path.read_text() for path in paths)
    named = set(re.findall(r"python benchmarks ([a-z_]+) ?([a-z_]*)", text))
    assert len(named) > 10
    assert named <= listed


def test_a_section_takes_its_numbers():
    assert "| 13 | 24 |" in benchmarks("parity", "alone", "13")

"""Every LaTeX and BibTeX form compiles in a plain article, and stays on its pages."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("NWSAT_NEEDS_TOOLS"),
    reason="LaTeX is not installed",
)


def compiled(body):
    Path("all.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "all.tex"]
    run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    assert run.returncode == 0, run.stdout
    return run.stdout


@pytest.mark.parametrize(
    "line",
    [
        "table 1-13 --format latex",
        "table 7 --type ii --format latex",
        "table 7 --tie 'b[2·k] = −c[3×k] for k ≠ 0' --format latex",
        "known --format latex",
        "known 247 --format latex",
        "known 247 --format orbits-latex",
        "known 255 --format orbits-latex",
        "classify 9 -o - --format latex",
        "audit list.txt --format latex",
    ],
)
def test_the_latex_compiles(cli, line):
    assert cli("classify 13 -o list.txt").code == 0
    outcome = cli(*shlex.split(line))
    assert (outcome.code, "tabular" in outcome.out) == (0, True)
    assert "Overfull" not in compiled(outcome.out)


def test_the_references_compile_and_say_where_they_are(cli):
    assert cli("known -o all.bib").code == 0
    body = r"\nocite{*}\bibliographystyle{plain}\bibliography{all}"
    compiled(body)
    subprocess.run(["bibtex", "all"], check=True, capture_output=True)
    compiled(body)
    printed = Path("all.bbl").read_text()
    assert ("arXiv:2605.08661" in printed, "github.com" in printed) == (True, True)

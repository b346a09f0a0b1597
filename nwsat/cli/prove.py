from pathlib import Path
from typing import Annotated, Any

from nwsat.cli import reports
from nwsat.cli.console import Exit, print_json, printable, say, show
from nwsat.cli.options import Json, argument, output_flag, search_options, switch, with_flags
from nwsat.cli.progress import progress_bar
from nwsat.lean.project import STANDARD_AXIOMS
from nwsat.lean.prove import Proof, prove
from nwsat.support.measures import counted, duration_text
from nwsat.support.options import ProveOptions

_KEYS = ("n", "structure", "proved", "classes", "theorem", "axioms", "lean", "reason")


OddOrder = Annotated[int, argument("N", "An odd order.")]
Folder = Annotated[Path, output_flag("The folder of the Lean project.", "DIR")]
NoBuild = Annotated[bool, switch("--no-build", "Only write the project. This needs no Lean.")]


@with_flags(ProveOptions)
def prove_command(
    order: OddOrder, output: Folder, no_build: NoBuild = False, as_json: Json = False, **flags: Any
) -> int:
    """Prove in Lean that there are none, or that a list has each class exactly once."""
    with progress_bar() as watch:
        proof = prove(order, output, search_options(flags), not no_build, watch)
    is_written = no_build and proof.theorem is not None
    if as_json:
        record = {key: getattr(proof, key) for key in (*_KEYS, "pieces", "pieces_before")}
        record |= {"cache": proof.cache and str(proof.cache)}
        print_json(record | {"folder": str(proof.folder), "seconds": round(proof.seconds, 3)})
    elif is_written:
        show(f"not yet proved: {proof.theorem}")
        say(f"The project is in {output}. To check it, run `lake build` there.")
    else:
        show(*map(printable, _lines(proof)))
    return Exit.OK if is_written else reports.EXIT_CODES[proof.proved]


def _lines(proof: Proof) -> list[str]:
    if proof.proved is None:
        return [f"undecided: {proof.reason}", "The same command goes on from what is built."]
    if not proof.proved:
        return [f"NOT PROVED: {proof.reason}", f"Not shown: {proof.theorem}"]
    standard = [axiom for axiom in STANDARD_AXIOMS if axiom in proof.axioms]
    native = counted(len(proof.axioms) - len(standard), "axiom")
    before = f"; {proof.pieces_before} of its {proof.pieces} pieces had been built before"
    return [
        f"proved: {proof.theorem}",
        f"Axioms: {', '.join(standard)}; and {native} of native_decide, which trust the compiler.",
        f"Checked by Lean {proof.lean} in {duration_text(proof.seconds)}"
        f"{before if proof.pieces_before else ''}.",
        f"The definitions are in {proof.folder / 'NearWilliamson' / 'Definitions.lean'}.",
        f"Lean's work is cached in {proof.cache}, which may be deleted.",
    ]

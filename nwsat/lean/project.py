"""The files of a Lean project that proves one theorem, and builds by itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, tau
from typing import NamedTuple

from nwsat.formats.literals import LIBRARY
from nwsat.lean.pieces import Piece

WAVE_HEIGHT = 64  # rounding costs little, and an energy stays within Lean's small integers, 2^31
TOOLCHAIN = "leanprover/lean4:v4.33.1"  # it mends soundness faults of 4.33.0
STANDARD_AXIOMS = ("propext", "Classical.choice", "Quot.sound")
NATIVE_MARK = "._native.native_decide."  # in the name of an axiom, after that of its theorem
AXIOM_MARK = "uses the axiom "


class _Kind(NamedTuple):
    name: str
    shape: str  # in the library
    property: str  # in its definitions


_KINDS = {
    "free": _Kind("near_williamson", "free", "IsNearWilliamson"),
    "williamson": _Kind("williamson", "symmetric", "IsWilliamson"),
    "good": _Kind("good", "skew", "IsGood"),
    "almost-symmetric": _Kind("almost_symmetric", "almostSymmetric", "IsAlmostWilliamson"),
}

_LAKEFILE = """\
name = "proof"
defaultTargets = ["Proof"]
enableArtifactCache = false  # or Lake could take a proof from elsewhere, and check nothing

[leanOptions]
autoImplicit = false

[[lean_lib]]
name = "NearWilliamson"
globs = ["NearWilliamson.*"]
precompileModules = true  # or else the search would be interpreted

[[lean_lib]]
name = "Proof"
globs = ["Proof.+"]
"""
_README = """\
# A theorem in Lean

    {statement}

`lake build` checks it, and goes on after a stop. `LEAN_NUM_THREADS` sets how many cores it takes.
If this folder came from someone else, delete `.lake` first, since that holds finished work.

To see what it says, read `NearWilliamson/Definitions.lean` and `Proof/Theorem.lean`. A list of
classes is in `Proof/Classes.lean`, as `NearWilliamson/Notation.lean` reads it.

It trusts Lean's kernel, and its compiler, which runs the search. Each use of `native_decide` adds
one axiom, which says that the compiled code returned `true`. `Proof/Axioms.lean` refuses any other
but Lean's three standard ones. A name can be forged, so also see that no file declares an `axiom`,
or has `unsafe`, `extern`, `implemented_by` or `csimp`. `lake env leanchecker NearWilliamson Proof`
replays the kernel's work, and does not run the compiled code again.
"""
_CLASSES = """\
import NearWilliamson.Notation
open NearWilliamson

def classes : List (Quadruple {n}) := quadruples {n} "
{lines}"
"""
_JOB = """\
import NearWilliamson.Theorems
import Proof.Classes
open NearWilliamson

/-- Rounded cosines, one for each frequency. Other numbers would only cost time. -/
def waves : List (List Int) := [
  {waves}]

def job : Job {n} := {{ shape := .{shape}, waves, list := {list} }}
"""
_PIECE = """\
import Proof.Job
open NearWilliamson

theorem piece{number} : search job (⟨{a}⟩, ⟨{b}⟩) = true := by native_decide
"""
_THEOREM = """\
import Proof.Job
{imports}
open NearWilliamson
set_option maxRecDepth 100000

def searched : List (Searched job) := [
  {searched}]

theorem covered : covers {n} job.shape (searched.map (·.piece)) = true := by native_decide

{proof}
"""
_OF_NONE = """\
{statement} :=
  none_of_complete (complete searched (by decide) (by decide) covered)"""
_OF_CLASSES = """\
theorem checked : isSound job = true ∧ classes.length = {count} := by native_decide

{statement} :=
  ⟨classifies checked.1 (complete searched (by decide) (by decide) covered), checked.2⟩"""
_AXIOMS = """\
import Lean.Elab.Command
import Lean.Util.CollectAxioms
import Proof.Theorem
/-! Lists the axioms. It allows only the standard ones, and one for each computation. -/
open Lean

run_cmd do
  let mut computations := {others} ++ (List.range {count}).map (s!"piece{{·}}")
  for name in ← collectAxioms ``{name} do
    logInfo s!"{axiom_mark}{{name}}"
    unless {standard}.contains name.toString do
      let some own := computations.find? (name.toString.startsWith <| · ++ "{native_mark}")
        | throwError "the axiom {{name}} is not expected"
      computations := computations.erase own
"""


def library_files() -> dict[str, str]:
    """Those that every project has, by their paths in its folder."""
    modules = sorted(LIBRARY.glob("*.lean"))
    return {
        "lean-toolchain": f"{TOOLCHAIN}\n",
        "lakefile.toml": _LAKEFILE,
        "NearWilliamson.lean": "import NearWilliamson.Theorems\n",  # Lake needs a root
        **{f"NearWilliamson/{path.name}": path.read_text(encoding="utf-8") for path in modules},
    }


@dataclass(frozen=True)
class Project:
    n: int
    shape: str
    classes: Sequence[str]  # one line of four rows for each
    pieces: Sequence[Piece]

    @property
    def name(self) -> str:
        return f"{'' if self.classes else 'no_'}{_KINDS[self.shape].name}_{self.n}"

    @property
    def statement(self) -> str:
        wanted = _KINDS[self.shape].property
        if not self.classes:
            return f"theorem {self.name} : ¬ ∃ q : Quadruple {self.n}, {wanted} q"
        claim = f"Classifies (n := {self.n}) {wanted} classes"
        return f"theorem {self.name} : {claim} ∧ classes.length = {len(self.classes)}"

    @property
    def computations(self) -> list[str]:
        """The theorems that compiled code decides. Each has an axiom of its own."""
        return [*self._checks, *(f"piece{number}" for number in range(len(self.pieces)))]

    @property
    def _checks(self) -> list[str]:
        return ["covered", "checked"] if self.classes else ["covered"]

    def files(self) -> dict[str, str]:
        """By their paths in the folder."""
        pieces = {
            f"Proof/Piece{number}.lean": _PIECE.format(number=number, a=_commas(a), b=_commas(b))
            for number, (a, b) in enumerate(self.pieces)
        }
        lines = "".join(f"{line}\n" for line in self.classes)
        return {
            **library_files(),
            "README.md": _README.format(statement=self.statement),
            "Proof/Classes.lean": _CLASSES.format(n=self.n, lines=lines),
            "Proof/Job.lean": self._job(),
            **pieces,
            "Proof/Theorem.lean": self._theorem(),
            "Proof/Axioms.lean": _AXIOMS.format(
                name=self.name,
                others=_strings(self._checks),
                count=len(self.pieces),
                standard=_strings(STANDARD_AXIOMS),
                axiom_mark=AXIOM_MARK,
                native_mark=NATIVE_MARK,
            ),
        }

    def _job(self) -> str:
        n = self.n
        cosines = [round(WAVE_HEIGHT * cos(tau * k / n)) for k in range(n)]
        waves = (str([cosines[j * k % n] for k in range(n)]) for j in range(1, n // 2 + 1))
        shape, listed = _KINDS[self.shape].shape, "classes" if self.classes else "[]"
        return _JOB.format(n=n, waves=",\n  ".join(waves), shape=shape, list=listed)

    def _theorem(self) -> str:
        numbers, proof = range(len(self.pieces)), _OF_CLASSES if self.classes else _OF_NONE
        return _THEOREM.format(
            n=self.n,
            imports="\n".join(f"import Proof.Piece{number}" for number in numbers),
            searched=",\n  ".join(f"⟨_, piece{number}⟩" for number in numbers),
            proof=proof.format(statement=self.statement, count=len(self.classes)),
        )


def _commas(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers))


def _strings(names: Sequence[str]) -> str:
    return "[" + ", ".join(f'"{name}"' for name in names) + "]"

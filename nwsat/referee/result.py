"""What an audit returns."""

from dataclasses import dataclass, field

from nwsat.core.claims import Scope
from nwsat.search.quadruple import Quadruple


@dataclass(frozen=True, kw_only=True)
class Audit(Scope):
    """The result of `audit`. It is true only if every check passed."""

    valid: bool | None  # None if no fault was seen, but the claim is not shown
    claim: str  # what is shown if it is valid, in one sentence
    classes: int | None = None  # unless they were counted
    reason: str | None  # why it is not valid
    seconds: float
    # Of a certificate:
    cubes: int | None = None
    assumes: tuple[str, ...] = field(default=(), repr=False)  # what its audit takes on trust
    # Of a list or a run file:
    duplicates: int | None = None
    missing: int | None = None
    recomputed: bool | None = None  # whether all of it was, and not only samples
    williamson: int | None = None
    good: int | None = None
    row_sums: dict[tuple[int, ...], int] = field(default_factory=dict, repr=False)
    automorphisms: dict[int, int] = field(default_factory=dict, repr=False)  # classes by order
    checks: tuple[str, ...] = field(default=(), repr=False)  # how missing classes were sought
    published: tuple[str, ...] = field(default=(), repr=False)  # other counts, beside these
    missing_classes: tuple[Quadruple, ...] = field(default=(), repr=False)
    basis: str | None = None  # why a list passes: "recomputed", or "counted by `COMMAND`"

    def __bool__(self) -> bool:
        return bool(self.valid)

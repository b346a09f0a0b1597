"""Models as files for other solvers. Each carries a header that `decode` reads back."""

import json
from collections.abc import Iterable, Iterator

from nwsat.core.bits import ROW_NAMES
from nwsat.core.structure import Structure
from nwsat.encodings.cnf import to_cnf
from nwsat.encodings.cubes import cubes_of
from nwsat.encodings.gates import Formula, formula_of
from nwsat.encodings.model import FALSE, TRUE, Model, Sum
from nwsat.encodings.strong import StrongModel
from nwsat.support.released import MODEL_FORMAT


def header(structure: Structure, model: Model, variables: int) -> list[str]:
    counters = [("counters and selectors", model.variables + 1, variables)]
    labels = [("always true", TRUE, TRUE), *model.labels, *counters]
    return [
        f"nwsat model {MODEL_FORMAT}: near-Williamson matrices of order {structure.n}, {structure}",
        f"job {json.dumps(structure.record())}",
        *(
            f"variables {first} to {last}: {label}"
            for label, first, last in labels
            if first <= last
        ),
        "an entry is -1 exactly when its literal below is true",
        *(
            f"row {name} {' '.join(map(str, row))}"
            for name, row in zip(ROW_NAMES, model.rows, strict=True)
        ),
    ]


def dimacs(structure: Structure, model: Model, formula: Formula) -> Iterator[str]:
    yield from (f"c {line}\n" for line in header(structure, model, formula.variables))
    yield f"p cnf {formula.variables} {len(formula.clauses)}\n"
    yield from map(clause_line, formula.clauses)


def clause_line(literals: Iterable[object]) -> str:
    return " ".join([*map(str, literals), "0\n"])


def icnf(structure: Structure, encoding: str) -> Iterator[str]:
    """The strong model, and then its cubes as lines of assumptions."""
    cubes = cubes_of(structure)
    strong = StrongModel(structure, cubes.divisors)
    formula = to_cnf(strong.model, encoding)
    yield from (f"c {line}\n" for line in header(structure, strong.model, formula.variables))
    yield "p inccnf\n"
    yield from map(clause_line, formula.clauses)
    # With no cube at all, a solver would try the formula alone.
    assumed = map(strong.literals, cubes) if len(cubes) else [[FALSE]]
    yield from (clause_line(["a", *literals]) for literals in assumed)


def opb(structure: Structure, model: Model, *, long_header: bool = False) -> Iterator[str]:
    """Linear constraints only. A table gets a selector variable for each of its rows.

    The long header is that of the Pseudo-Boolean Competition, which clasp 3.3.5 rejects.
    """
    formula = formula_of(model)
    rules = [(Sum.total(parts), "=", value) for parts, value in model.equalities]
    for table in model.tables:
        selectors = [formula.variable() for _ in table.values]
        rules.append((Sum.count(selectors), "=", 1))
        for total, column in zip(table.sums, table.values.T.tolist(), strict=True):
            chosen = Sum.of((-value, x) for value, x in zip(column, selectors, strict=True))
            rules.append((Sum.total([total, chosen]), "=", 0))
    for total, low, high in model.bounds:
        rules += [(total, ">=", low), (total.negated(), ">=", -high)]
    rules += [(Sum.count(clause), ">=", 1) for clause in formula.clauses[1:]]
    equalities = 1 + sum(relation == "=" for _, relation, _ in rules)
    sizes = (abs(x - total.constant) + 2 * sum(w for w, _ in total.terms) for total, _, x in rules)
    more = f" #equal= {equalities} intsize= {(max(sizes) + 2).bit_length()}" if long_header else ""
    yield f"* #variable= {formula.variables} #constraint= {len(rules) + 1}{more}\n"
    yield from (f"* {line}\n" for line in header(structure, model, formula.variables))
    yield f"+1 x{TRUE} = 1 ;\n"
    for total, relation, value in rules:
        # A constraint needs a term, so an empty sum borrows the true variable.
        terms = total.terms or ((1, -TRUE),)
        bound = value - total.constant - sum(weight for weight, x in terms if x < 0)
        left = " ".join(f"{weight if x > 0 else -weight:+} x{abs(x)}" for weight, x in terms)
        yield f"{left} {relation} {bound} ;\n"


def cpsat(structure: Structure, model: Model, *, text: bool) -> bytes:
    """A CpModelProto, whose name holds the header."""
    from google.protobuf import text_format
    from ortools.sat import cp_model_pb2

    from nwsat.encodings.cpsat import to_proto

    proto = to_proto(model)
    proto.name = "\n".join([*header(structure, model, len(proto.variables)), ""])
    if text:
        return str(proto).encode()
    return bytes(text_format.Parse(str(proto), cp_model_pb2.CpModelProto()).SerializeToString())

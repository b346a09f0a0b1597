"""The model as a CP-SAT proto. Variable v of the model is variable v - 1 of the proto.

Only OR-Tools' compiled helper is imported: its Python front end loads pandas, which takes
longer than many searches.
"""

from functools import partial
from itertools import product
from math import gcd, prod

from ortools.sat.python.cp_model_helper import CpModelProto

from nwsat.encodings.gates import table_clauses
from nwsat.encodings.model import FALSE, TRUE, Model, Sum


def _reference(literal: int) -> int:
    return literal - 1 if literal > 0 else literal


def _variable(proto: CpModelProto, low: int, high: int) -> int:
    proto.variables.add().domain.extend([low, high])
    return len(proto.variables) - 1


def _clause(proto: CpModelProto, literals: list[int]) -> None:
    proto.constraints.add().bool_or.literals.extend([_reference(x) for x in literals])


def _between(proto: CpModelProto, total: Sum, low: int, high: int, *extra: tuple[int, int]) -> None:
    terms = [(w if x > 0 else -w, abs(x) - 1) for w, x in total.terms] + list(extra)
    constant = total.constant + sum(w for w, x in total.terms if x < 0)
    linear = proto.constraints.add().linear
    linear.vars.extend([variable for _, variable in terms])
    linear.coeffs.extend([weight for weight, _ in terms])
    linear.domain.extend([low - constant, high - constant])


def _value_literals(proto: CpModelProto, total: Sum, values: list[int]) -> dict[int, int]:
    """For each value, a literal that is true just when the sum has it. The sum must have one."""
    divisor = gcd(*(weight for weight, _ in total.terms)) or 1
    divided = {value: divmod(value - total.constant, divisor) for value in values}
    steps = {value: step for value, (step, rest) in divided.items() if not rest}
    literals = dict.fromkeys(values, FALSE)
    if steps:
        low, high = min(steps.values()), max(steps.values())
        count = _variable(proto, low, high)
        _between(proto, total, total.constant, total.constant, (-divisor, count))
        for value, step in steps.items():
            literal = literals[value] = _variable(proto, 0, 1) + 1
            others = [low - 1, step - 1, step + 1, high + 1]
            for condition, domain in ((literal, [step, step]), (-literal, others)):
                constraint = proto.constraints.add()
                constraint.enforcement_literal.append(_reference(condition))
                constraint.linear.vars.append(count)
                constraint.linear.coeffs.append(1)
                constraint.linear.domain.extend(domain)
    return literals


def to_proto(model: Model) -> CpModelProto:
    proto = CpModelProto()
    for variable in range(1, model.variables + 1):
        _variable(proto, int(variable == TRUE), 1)
    for (x, y), z in model.xors.items():
        for signs in product((1, -1), repeat=3):
            if prod(signs) < 0:
                _clause(proto, [signs[0] * x, signs[1] * y, signs[2] * z])
    for clause in model.clauses:
        _clause(proto, clause)
    for parts, value in model.equalities:
        _between(proto, Sum.total(parts), value, value)
    for balance in model.balances:
        _between(proto, Sum.total([balance.left, Sum.total(balance.ladders).negated()]), 0, 0)
    for total, low, high in model.bounds:
        _between(proto, total, low, high)
    for table in model.tables:
        # CP-SAT's own table constraint takes longer to expand than the search takes to finish.
        for clause in table_clauses(table, partial(_value_literals, proto)):
            _clause(proto, clause)
    return proto


def with_literals(proto: CpModelProto, literals: list[int]) -> CpModelProto:
    """A copy in which these are true."""
    copy = CpModelProto()
    copy.copy_from(proto)
    for literal in literals:
        _clause(copy, [literal])
    return copy

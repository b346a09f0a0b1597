"""Classifies one family at several orders."""

from collections.abc import Iterator
from typing import Any

from nwsat.formats.source import Tell
from nwsat.search.choose import checked_question
from nwsat.search.classify import classify, not_begun
from nwsat.search.resources import Watch
from nwsat.search.results import Classification
from nwsat.support.errors import InputError


def table(
    orders: list[int], options: dict[str, Any], tell: Tell, watch: Watch | None
) -> Iterator[Classification]:
    """Orders at which the options mean nothing are left out. One that is refused is undecided."""
    questions, refusals = [], {}
    for n in orders:
        try:
            questions.append(checked_question("classify", n, options))
        except InputError as error:
            refusals[n] = error
    if not questions:
        raise refusals[orders[-1]]
    for n, refusal in refusals.items():
        tell(f"order {n} is left out: {refusal}")
    for question in questions:
        try:
            yield classify(question.family.n, options, watch)
        except InputError as error:
            yield not_begun(question, str(error), 0)

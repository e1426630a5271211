"""The three DCP 328 solutions, and the choices to make where its papers are silent."""

from collections.abc import Iterable
from dataclasses import dataclass

from cdcm_les.base.problems import InputError, Problem, gathering, raise_if_any


@dataclass(frozen=True)
class Solution:
    """How a solution treats LES customers."""

    description: str
    in_matching: bool  # revenue matching prices LES volumes at LES tariffs
    pays_residual: bool  # LES tariffs carry ratio × the ATW residual element
    rebated: bool  # suppliers pay ATW, and the operator claims the difference


SOLUTIONS = {
    "B": Solution("Solution B: LES tariffs charged to the embedded suppliers", True, True, False),
    "A": Solution("Solution A: suppliers pay ATW tariffs and the operator claims a rebate", False, True, True),
    "draft": Solution("Draft legal text: LES tariffs with no residual element", True, False, False),
}


@dataclass(frozen=True)
class Question:
    """A point that the papers leave open, and what each answer means. The first answer is the default."""

    text: str
    answers: dict[str, str]


QUESTIONS = {
    "exceeded_capacity": Question(
        "Exceeded capacity revenue",
        {"omit": "Not folded into the fixed charge: ¶88c names only capacity", "fold": "Folded into the fixed charge"},
    ),
    "negative_charges": Question(
        "A negative LES demand charge",
        {"keep": "Kept and marked: the formula has no floor", "floor": "Floored at zero, which over-recovers"},
    ),
    "hv_customer_costs": Question(
        "HV customer costs",
        {"keep": "Kept: no exclusion list names them", "exclude": "Excluded for HV users"},
    ),
    "direct_transformation": Question(
        "The 132kV/HV level",
        {"with-ehv-hv": "Excluded together with EHV/HV", "from-132kv": "Excluded only from the 132kV boundary up"},
    ),
}


# What to do with a negative residual that the floors leave unreturned. The first is the default.
SURPLUS = {"keep": "Left unreturned", "scale-assets": "Returned by lowering all gross asset costs (DCP 450)"}


def chosen_answer(name: str, given: object, answers: Iterable[str]) -> str:
    """The answer that `given` is, in any letter case."""
    known = {answer.lower(): answer for answer in answers}
    if (key := str(given).strip().lower()) not in known:
        cause = f'{name.replace("_", " ")} is "{given}", which is not a choice'
        raise InputError(Problem("unknown-option", cause, f"Use one of: {', '.join(known.values())}."))
    return known[key]


@dataclass(frozen=True)
class Options:
    """A solution from SOLUTIONS and an answer to each of QUESTIONS, in any letter case."""

    solution: str = "B"
    exceeded_capacity: str = "omit"
    negative_charges: str = "keep"
    hv_customer_costs: str = "keep"
    direct_transformation: str = "with-ehv-hv"

    def __post_init__(self) -> None:
        problems: list[Problem] = []
        allowed = {"solution": list(SOLUTIONS)} | {name: list(q.answers) for name, q in QUESTIONS.items()}
        for name, answers in allowed.items():
            with gathering(problems):
                object.__setattr__(self, name, chosen_answer(name, getattr(self, name), answers))
        raise_if_any(problems)

    @property
    def rules(self) -> Solution:
        return SOLUTIONS[self.solution]

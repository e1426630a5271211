"""Phrases that messages and reports share."""

import re
from collections.abc import Sequence


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this keeps the capitals of "MPAN" and "kVA"."""
    return text[:1].upper() + text[1:]


def without_flags(text: str) -> str:
    """For a reader who has only the workbook: leave out later sentences that advise a flag, such as "Use --year."."""
    first, *rest = re.split(r"(?<=[.?]) (?=[A-Z]|--)", text)
    return " ".join([first, *(sentence for sentence in rest if not re.search(r"(?<![\w-])--[a-z]", sentence))])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_words(names: Sequence[str]) -> str:
    """Such as "A, B and C"."""
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def first_few(names: Sequence[str], most: int, separator: str = ", ", before_rest: str = " ") -> str:
    """Such as "A, B and 3 more"."""
    return separator.join(names[:most]) + (f"{before_rest}and {len(names) - most:,} more" if names[most:] else "")

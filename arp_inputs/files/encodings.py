"""Tell a text file's encoding from its bytes, and say when that is a guess."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice, pairwise

from cdcm_les.base.problems import Problem, Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
_WORD = re.compile(r'[^\s,;|"]+')
_USUAL_LETTERS = "àáâãäåæçèéêëíîïñóôõöøúûüß"
# Signs where they are usual. In the middle of a word, most of them stand for another code page's letters.
_USUAL_SIGNS = re.compile(r"[’–—°×]|(?<![^\W\d])[£€‘“•·§±©]|[”…®™²³½¼¾](?![^\W\d])")
_ACCENTS_IN_A_ROW = re.compile(r"(?!ç[ãõ]|éé|[äöü]ß)[^\0-\x7f]{2}", re.IGNORECASE)
_MOST_LINES_JUDGED = 10_000
_SAVE_AS_UTF8 = 'If that is not what it should say, save the file as "CSV UTF-8" or as .xlsx.'


def detect_encoding(content: bytes) -> str:
    """From a byte-order mark, else UTF-16 or UTF-8 if the bytes fit, else British Windows' code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def as_utf8(content: bytes) -> tuple[bytes, list[tuple[int, str]]]:
    """Text that may not be UTF-8, converted. Also each line that had to be guessed at, with its number from zero.

    Each line is judged alone, since lists that were joined together may have come from different programs.
    """
    try:
        content.decode()
    except UnicodeDecodeError:
        lines, guessed = content.splitlines(keepends=True), []
    else:
        return content, []
    for number, line in enumerate(lines):
        if not line.isascii() and line.decode(errors="ignore").encode() != line:
            guessed.append((number, line.decode("cp1252", errors="replace")))
            lines[number] = guessed[-1][1].encode()
    return b"".join(lines), guessed


def _looks_western(word: str) -> bool:
    """Whether a word could have been written in Windows' Western code page. Other pages seldom give such words."""
    letters = _USUAL_SIGNS.sub("", word)
    has_only_usual = all(letter.isascii() or letter.lower() in _USUAL_LETTERS for letter in letters)
    odd_capital = any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(word))
    return has_only_usual and not odd_capital and not _ACCENTS_IN_A_ROW.search(letters)


def guessed_encoding(file: str, lines: Iterable[tuple[int, str]]) -> tuple[Problem, ...]:
    """From the lines that were not UTF-8, by number from one: a warning if a word looks garbled, or else a note.

    Signs such as £ call for neither.
    """
    note: tuple[Problem, ...] = ()
    for number, line in islice(lines, _MOST_LINES_JUDGED):
        for word in (word for word in _WORD.findall(line) if not _USUAL_SIGNS.sub("", word).isascii()):
            cause = f'the file does not say how its text is encoded, so this was read as "{word[:40]}"'
            problem = Problem("encoding", cause, _SAVE_AS_UTF8, Source(file, f"line {number}"))
            if not _looks_western(word):
                return (problem,)
            note = note or (replace(problem, note=True),)
    return note

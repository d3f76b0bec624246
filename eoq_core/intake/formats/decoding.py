"""Text in any encoding, as a plain UTF-8 file."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from eoq_core.errors import InputError
from eoq_core.intake.formats.containers import Part
from eoq_core.intake.knowledge.vocabulary import WORDS
from eoq_core.intake.limits import MEGABYTE
from eoq_core.intake.options import Choice, Question
from eoq_core.intake.scratch import Scratch

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_LATIN_PAGES = ("cp1252", "cp1250", "cp850", "mac_roman", "cp1254", "cp1257", "cp852")
_OTHER_PAGES = {
    "cp1251": "Cyrillic",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp866": "Cyrillic (DOS)",
    "cp1252": "Western",
}
# With fewer bytes than this beyond ASCII, a detector's answer is little better than chance.
_ENOUGH_TO_DETECT = 100
# Signs that stand where signs do: anywhere, at the end of a word, or apart from one.
_SIGN = re.compile(r"[’´–—×°µ\xa0]|[®™©”“»…º€](?![^\W\d])|(?<=m)[²³]|(?<![^\W\d])[€£¥½¼¾‘“„«§·]")
_FOREIGN_WORD = rb"[\x80-\xff]{4,}|(?<![A-Za-z])[\x80-\xff]{3}(?![A-Za-z])"
_FOREIGN_CELL = re.compile(rb"[^,;\t\r\n\"\x80-\xff]{0,40}[\x80-\xff][^,;\t\r\n\"]{0,80}")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Lets a UTF-8 file that was once edited on Windows keep its stray letters."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("eoq-cp1252", _as_cp1252)


@dataclass(frozen=True)
class Decoded:
    path: Path
    encoding: str
    note: str = ""


def decode(part: Part, encoding: str | None, scratch: Scratch) -> Decoded:
    """The file as UTF-8 without a mark or NULs: itself if it is that already, or else a copy."""
    with part.path.open("rb") as stream:
        start = stream.read(4096)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    known = marked or _checked(encoding) or _unmarked_utf16(start)
    # Other text is next to never valid UTF-8, and one --encoding holds for a command's every file.
    if known and known != "utf-8-sig" and not _shows_utf8(part.path):
        return Decoded(_copy(part, known, "strict", scratch), known)
    try:
        plain = _is_plain_utf8(part.path) and not marked
        return Decoded(part.path if plain else _copy(part, "utf-8-sig", "strict", scratch), "utf-8")
    except UnicodeDecodeError:
        cells = _foreign_cells(part.path)
    guess = "utf-8-sig" if marked or _mostly_utf8(cells) else _code_page(part.name, cells)
    example = next((cell for cell in cells if not _fits(cell, "utf-8")), cells[0])
    shown = example.decode(guess, "eoq-cp1252").strip()
    read_as = guess.replace("utf-8-sig", "UTF-8 mixed with cp1252")
    note = (
        f'{part.name} is not plain UTF-8, and was read as {read_as}. If "{shown}" looks wrong, '
        "set the encoding (--encoding NAME)."
    )
    return Decoded(_copy(part, guess, "eoq-cp1252", scratch), guess, note)


def blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while block := stream.read(4 * MEGABYTE):
            yield block


def _checked(encoding: str | None) -> str | None:
    if encoding:
        try:
            "a".encode(encoding)
        except (LookupError, UnicodeError) as error:
            raise InputError(
                f'"{encoding}" is not an encoding. Try utf-8, cp1252 or cp1250 (--encoding NAME).'
            ) from error
    return encoding


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = (start[first::2].count(0) / (len(start) / 2 or 1) for first in (0, 1))
    if abs(even - odd) < 0.5:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _is_plain_utf8(path: Path) -> bool:
    """Whether it has no NULs. Raises UnicodeDecodeError if it is not UTF-8 at all."""
    if all(block.isascii() and b"\0" not in block for block in blocks(path)):
        return True
    return not sum("\0" in text for text in codecs.iterdecode(blocks(path), "utf-8"))


def _shows_utf8(path: Path) -> bool:
    try:
        return _is_plain_utf8(path) and not all(block.isascii() for block in blocks(path))
    except UnicodeDecodeError:
        return False


def _copy(part: Part, encoding: str, errors: str, scratch: Scratch) -> Path:
    path = scratch.new_file()
    try:
        with path.open("w", encoding="utf-8", newline="") as target:
            for text in codecs.iterdecode(blocks(part.path), encoding, errors):
                target.write(text.replace("\0", "").replace("\ufeff", ""))
    except UnicodeError as error:
        raise InputError(
            f"{part.name} is not valid {encoding} text. Set another encoding (--encoding NAME), "
            "or export it again."
        ) from error
    return path


def _foreign_cells(path: Path) -> list[bytes]:
    """Different cells that are not ASCII: all that can tell one code page from another."""
    cells: dict[bytes, None] = {}
    for block in blocks(path):
        if not block.isascii():
            first = re.search(rb"[\x80-\xff]", block)
            start = max(first.start() - 40, 0) if first else 0
            cells |= dict.fromkeys(_FOREIGN_CELL.findall(block, start, start + MEGABYTE))
        if len(cells) > 500:
            break
    return list(cells)[:2000]


def _fits(cell: bytes, encoding: str) -> bool:
    return "\ufffd" not in cell.decode(encoding, "replace")


def _mostly_utf8(cells: list[bytes]) -> bool:
    foreign = re.findall(r"[^\x00-\x7f]", b"\n".join(cells).decode("utf-8", "replace"))
    return 3 * foreign.count("\ufffd") <= len(foreign)


def _code_page(name: str, cells: list[bytes]) -> str:
    sample = b"\n".join(cells)
    # Latin scripts have an accent here and there; the others have whole words of high bytes.
    in_runs = sum(map(len, re.findall(_FOREIGN_WORD, sample)))
    if 2 * in_runs < len(re.findall(rb"[\x80-\xff]", sample)):
        latin = max(_LATIN_PAGES, key=lambda page: _plausibility(sample.decode(page, "replace")))
        if _plausibility(sample.decode(latin, "replace")) > 0.4:
            return latin
    fitting = [page for page in _OTHER_PAGES if _fits(sample, page)]
    if evident := next((page for page in fitting if _is_evident(sample.decode(page))), None):
        return evident
    if len(re.findall(rb"[\x80-\xff]", sample)) >= _ENOUGH_TO_DETECT:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=fitting).best():
            return best.encoding
    example = max(cells, key=len)
    choices = [
        Choice(f"{_OTHER_PAGES[page]}: {example.decode(page, 'replace').strip()[:20]}", page)
        for page in fitting[:6] or ["cp1252"]
    ]
    raise Question(f"{name} is not UTF-8 text. Which of these reads right?", "encoding", choices)


def _is_evident(text: str) -> bool:
    """Whether it is plainly Russian or Japanese, which a wrong code page does not yield."""
    letters = re.findall(r"[^\W\x00-\x7f]", text)
    vowels = len(re.findall("[аеиоуыя]", text))
    kana = len(re.findall("[ぁ-ヶ]", text))
    # Capitals or Latin inside a word, rare letters, box lines and half-width kana.
    odd = re.search("[а-я][А-Я]|[a-z][а-я]|[Ђ-Џђѓѕј-џ\u2500-\u259f\uff61-\uff9f]", text)
    return not odd and (kana > 0.3 * len(letters) or 0.3 < vowels / max(len(letters), 1) < 0.6)


def _plausibility(text: str) -> float:
    """The share of non-ASCII characters that one language would write, where they stand.

    General detectors need far more text than a few product names to tell Latin pages apart.
    """
    found = re.findall(r"(?=(.)([^\x00-\x7f]))", f" {text}", re.DOTALL)
    signs = len(_SIGN.findall(text))
    letters = [
        mark.lower()
        for before, mark in found
        if unicodedata.category(mark) == "Ll" or not before.islower()
    ]
    best = max(sum(letter in alphabet for letter in letters) for alphabet in WORDS["alphabets"])
    # Brand names mix languages, so any letter is worth something.
    any_letter = sum(letter in "".join(WORDS["alphabets"]) for letter in letters)
    return (signs + 0.4 * best + 0.6 * any_letter) / max(len(found), 1)

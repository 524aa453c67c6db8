"""Bytes to text. Every function here also works on the first bytes of a long file."""

import codecs
import io
import re
from itertools import islice

from actuarial.errors import ReadError
from actuarial.readers.advice import advise

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_WORD = re.compile("[A-Za-z\x80-\U0010ffff]+")
_LETTERS = frozenset("áàâäãåæçéèêëíìîïñóòôöõøœúùûüßðšž" + "áàâäãåæçéèêëíìîïñóòôöõøœúùûüš".upper())
_SIGNS = "–—‘’“”„…©®°ºª‰±·«»§€£µ²×¿¡\u00a0"
_JOINERS = re.compile("[–—’·\u00a0]")
_FINAL_ONLY = re.compile("[ìù].", re.IGNORECASE)
_CONTROLS = [*map(chr, [*range(0x09), *range(0x0E, 0x1A), *range(0x1C, 0x20)])]


def detect_encoding(data: bytes) -> str:
    """The name of the codec that reads `data`.

    >>> detect_encoding("Männer;Frauen".encode("cp1252"))
    'cp1252'
    """
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    # One stray byte does not turn a UTF-8 file into another kind.
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(data)
    strays = text.count("\ufffd")
    foreign = len(text) - len(text.encode("ascii", "ignore")) if strays else 0
    return "utf-8" if 4 * strays <= foreign else _code_page(data)


def _code_page(data: bytes) -> str:
    # A table has too few words for statistics of language, so Western pages are tried first.
    lines = (line for line in io.BytesIO(data.replace(b"\r", b"\n")) if not line.isascii())
    words = b"".join(islice(lines, 200))[:65536]
    if _is_japanese(words):
        return "cp932"
    scores = {page: _western_share(words.decode(page, "replace")) for page in _WESTERN_PAGES}
    best = max(scores, key=scores.__getitem__)
    if scores[best] >= 0.8:
        return best
    from charset_normalizer import from_bytes

    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]
    found = from_bytes(words, cp_isolation=pages).best()
    return found.encoding if found else "cp1252"


def _western_share(text: str) -> float:
    """How many of the words that are not plain ASCII could be those of a Western language."""
    words = {word for word in _WORD.findall(text) if not word.isascii()}
    return sum(map(_is_western, words)) / max(len(words), 1)


def _is_western(text: str) -> bool:
    """The wrong page gives signs and capitals within words, and long runs of accents."""
    if len(text) > 2 and not set(text) - set(_SIGNS):
        return len(set(text)) == 1
    for word in _JOINERS.split(text.strip(_SIGNS)):
        accented = [letter for letter in word if not letter.isascii()]
        if not _LETTERS.issuperset(accented) or _FINAL_ONLY.search(word):
            return False
        if 1 < len(word) == len(accented) or re.search(r"[^\x00-\x7f]{4}", word):
            return False
        for before, letter, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
            inner_capital = before.islower() or (before.isalpha() and after.islower())
            if letter in accented and letter.isupper() and inner_capital:
                return False
    return True


def _is_japanese(words: bytes) -> bool:
    return "年".encode("cp932") in words and "死".encode("cp932") in words


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A stray byte in a file of UTF-8 was most likely pasted in from a Western one."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error("actuarial-western", _as_western)


def error_handler(given: str | None) -> str:
    """An encoding that the user gives must fit every byte."""
    return "strict" if given else "actuarial-western"


def wrong_encoding(where: str, encoding: str | None) -> ReadError:
    sentence = "{} is not written in {}. Give another {encoding}, or leave it out to be detected."
    return ReadError(advise(sentence, where, str(encoding)))


def decode(data: bytes, where: str, encoding: str | None = None) -> str:
    """The text of a file, with "\\n" for every kind of line end."""
    decoder = codecs.getincrementaldecoder(encoding or detect_encoding(data))
    try:
        # The first bytes of a file may end within a letter.
        text = decoder(error_handler(encoding)).decode(data).rstrip("\x00\x1a")
    except UnicodeError:
        raise wrong_encoding(where, encoding) from None
    if any(control in text for control in _CONTROLS):
        if encoding and detect_encoding(data).startswith("utf-16"):
            raise wrong_encoding(where, encoding)
        raise ReadError(
            f"{where} is a binary file, not a table. Save it as CSV, xlsx, xls, ods or XTbML."
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")

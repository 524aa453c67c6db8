"""What a heading, title or label says. The words themselves are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from math import prod
from pathlib import Path
from typing import NamedTuple

ULTIMATE = 1000
"""The duration given to a column of ultimate rates."""

_SYMBOL = re.compile(
    r"(?<![^\W\d_])(?<!1-)(?<!1 - )[nN]?(mu|Mu|μ|[qpldmteasQPLDMTEASN])"
    r"(?:[_.{]*(?:\s*[(\[]\s*)?|(?<=[qlμ]) )[xXy]"
    r"(?![a-eg-ln-z]|(?!male|female)[mf][a-z]|-[a-z]{2}|(?<=X)(?!MALE|FEMALE)[A-Z]{3})"
)
_RATIO = re.compile(r"x\)?\s*/\s*[a-zA-Z]\(?x")
_SYMBOLS = {"q": "qx", "p": "px", "l": "lx", "d": "dx", "m": "mx", "e": "ex", "a": "ax"}
_SYMBOLS |= {"L": "Lx", "T": "Tx", "t": "Tx", "s": "lx", "μ": "mu", "mu": "mu", "n": "other"}
_YEARS = re.compile(
    r"(?<![\d.,])(1[6-9]\d\d|2[01]\d\d)"
    r"(?:\s*(?:[-–—/_]|to|bis|à|a)\s*(\d{4}|\d\d))?(?!\d|[.,]\d|[-/]\d\d)"
)
_X = re.compile(r"x(?: years|(?: to)?(?: x)? (?:n|\d\d?))?")
_POWER = r"(1(?: ?0){2,6}|10 [2-6])"


class NamedQuantity(NamedTuple):
    """The quantity that a heading names, and whether by its exact symbol."""

    quantity: str = ""
    exact: bool = False


class Vocabulary:
    """The word lists of some TOML files, by section and name. Those of later files come first."""

    def __init__(self, *files: Path) -> None:
        self._files = files
        self.meaning = lru_cache(4096)(self._meaning)
        self.role_of = lru_cache(4096)(self._role_of)

    def extended(self, file: Path) -> "Vocabulary":
        """With the roles, flags or other words of a file laid out as vocabulary.toml is."""
        return Vocabulary(*self._files, file)

    @cached_property
    def patterns(self) -> dict[str, dict[str, str]]:
        lists: dict[str, dict[str, list[str]]] = {}
        for file in reversed(self._files):
            for section, entries in tomllib.loads(file.read_text(encoding="utf-8")).items():
                for name, listed in entries.items():
                    lists.setdefault(section, {}).setdefault(name, []).extend(listed)
        return {
            section: {name: f"(?:{'|'.join(listed)})" for name, listed in entries.items()}
            for section, entries in lists.items()
        }

    def _meaning(self, text: str, section: str) -> str:
        """The list in a section that the whole of a text belongs to, or "".

        >>> VOCABULARY.meaning("In-force", "flag"), VOCABULARY.meaning("März", "month")
        ('alive', '3')
        """
        folded, patterns = fold(text.lower()), self.patterns[section]
        return next((name for name in patterns if re.fullmatch(patterns[name], folded)), "")

    def _role_of(self, heading: str) -> str:
        """What a column in a file of records holds, by its heading, or "".

        >>> [VOCABULARY.role_of(text) for text in ("Age at entry (months)", "Birth weight")]
        ['entry', '']
        """
        folded, beside = fold(heading), "|".join(self.patterns["beside"].values())
        for role, pattern in self.patterns["role"].items() if len(folded) <= 50 else ():
            if re.fullmatch(f"(?:(?:{beside}) ?){{0,4}}{pattern}(?: ?(?:{beside})){{0,5}}", folded):
                return role
        return ""

    def mentions(self, heading: str, word: str) -> bool:
        """Whether a heading has a word such as "date", "age" or "months", alone or run together."""
        roles = "|".join(self.patterns["role"].values())
        pattern = rf"\b(?:{roles})?{self.patterns['beside'][word]}(?:{roles})?\b"
        return re.search(pattern, fold(heading)) is not None


VOCABULARY = Vocabulary(Path(__file__).with_suffix(".toml"))


@cache
def words(name: str) -> re.Pattern[str]:
    """The pattern for a list such as "sex.male"."""
    section, key = name.split(".")
    return re.compile(f"(?<![a-z]){VOCABULARY.patterns[section][key]}(?![a-z])")


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    bare = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(bare))  # Korean syllables go together again.


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """
    >>> fold("Überlebende_AgeGrp (x)")
    'uberlebende age grp x'
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(text))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@lru_cache(maxsize=16384)
def says(text: str, name: str) -> bool:
    return words(name).search(fold(text)) is not None


@lru_cache(maxsize=16384)
def is_only(text: str, name: str) -> bool:
    return words(name).fullmatch(fold(text)) is not None


def without_code(text: str) -> str:
    """The label of a cell that gives a code first, as "Y_LT1:Less than 1 year" does."""
    return re.sub(r"^[A-Z][A-Z\d_-]*: ?(?=\S)", "", text)


def without_point(text: str) -> str:
    """A whole number without the ".0" that pandas writes after it."""
    return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text


def row_kind(label: str) -> str:
    """One of "total", "summary", "unknown" and "infant" for a label in place of an age, or ""."""
    return VOCABULARY.meaning(without_code(label), "spare")


@lru_cache(maxsize=4096)
def quantity_of(text: str) -> NamedQuantity:
    """
    >>> [quantity_of(text).quantity for text in ("l(x)", "nLx", "Quotient", "m.e.(qx)")]
    ['lx', 'Lx', 'qx', 'other']
    """
    named = next(
        (key for key in VOCABULARY.patterns["quantity"] if says(text, f"quantity.{key}")), ""
    )
    plain = re.sub(r"^(n ?)?([a-zA-Z]) x$", r"\2x", unaccented(text))
    symbol = None if _RATIO.search(plain) else _SYMBOL.search(plain)
    symbol = symbol or re.match(
        r"(?:n|10+ ?)?(mu|μ|[qpldeQLDE])(?:$|[ _(\[])", plain if not named else ""
    )
    if named == "other" or not symbol:
        return NamedQuantity(named)
    letter = symbol[1]
    quantity = _SYMBOLS.get(letter) or _SYMBOLS[letter.lower()]
    if named and letter.isupper() and (letter != "L" or named in ("lx", "exposure")):
        return NamedQuantity(named)  # Capitals are used loosely, so the words beside them decide.
    return NamedQuantity(quantity, (letter.islower() and letter != "s") or letter == "Q")


@lru_cache(maxsize=4096)
def is_age_heading(text: str) -> bool:
    if len(fold(text).split()) > 8 or says(text, "heading.width"):
        return False
    named = says(text, "heading.age") or bool(_X.fullmatch(fold(text)))
    return named and not quantity_of(text).quantity


@lru_cache(maxsize=4096)
def sex_of(text: str) -> str:
    """One of "male", "female" and "total"; "" if the text names none or several."""
    if says(text, "sex.total") and (says(text, "sex.male") == says(text, "sex.female")):
        return "total"
    named = [sex for sex in ("male", "female") if says(text, f"sex.{sex}")]
    if named:
        return named[0] if len(named) == 1 else ""
    pieces = re.split(r"[,;:()\t_]| - |  |Last modified", _SYMBOL.sub("", text))
    return "total" if any(is_only(piece, "sex.alone") for piece in pieces) else ""


def sex_letters(texts: list[str], *, sure: bool = False, heading: str = "") -> dict[str, str]:
    """The sex of labels such as "M" or "qx_f", which mean one only beside each other.

    >>> sex_letters(["M", "V"], heading="Geslacht"), sex_letters(["M", "V"], heading="Sexo")
    ({'M': 'male', 'V': 'female'}, {'M': 'female', 'V': 'male'})
    """
    found = {}
    for text in texts:
        rest = re.findall(r"[^\W\d]+", fold(_SYMBOL.sub(" ", text)))
        letters = [word for word in rest if word in ("m", "f", "w", "h", "v", "t", "u")]
        if len(letters) == 1 and len(rest) <= 3:
            found[text] = letters[0]
    seen = set(found.values()) - {"t", "u"}
    if len(seen) < 2 and not sure:
        # Continental actuaries write x for a man's age and y for a woman's.
        symbols = {t: (m[1], m[0][-1].lower()) for t in texts if (m := _SYMBOL.search(t))}
        pairs = set(symbols.values())
        both = any({(letter, "x"), (letter, "y")} <= pairs for letter, _ in pairs)
        return {t: "male" if age == "x" else "female" for t, (_, age) in symbols.items() if both}
    # M is for mujeres and mulheres beside H (or V, for varones, which is vrouwen in Dutch).
    meanings = {"m": "female" if "h" in seen else "male", "h": "male", "t": "total", "u": "total"}
    meanings |= {"f": "female", "w": "female"}
    if "v" in seen:
        by_language = {"geslacht": ("male", "female"), "sexo": ("female", "male")}
        meanings["m"], meanings["v"] = by_language.get(fold(heading), ("", ""))
    return {text: meanings[letter] for text, letter in found.items()}


def totals_beside_sexes(texts: list[str]) -> dict[str, str]:
    """Headings that mean both sexes because of the others.

    >>> totals_beside_sexes(["PopMale", "PopFemale", "PopTotal", "Total cost"])
    {'PopTotal': 'total'}
    """

    def rest(text: str, sex: str) -> tuple[str, ...]:
        return tuple(sorted(words(f"sex.{sex}").sub("", fold(text)).split()))

    sexed = {rest(text, sex_of(text)) for text in texts if sex_of(text) in ("male", "female")}
    return {t: "total" for t in texts if says(t, "sex.alone") and rest(t, "alone") in sexed}


def sex_codes(legend: str) -> dict[str, str]:
    """The sex of each code that a heading or title explains.

    >>> sex_codes("Sex (1 = male, 2 = female)"), sex_codes("Women: 0; men: 1")
    ({'1': 'male', '2': 'female'}, {'0': 'female', '1': 'male'})
    """
    pieces = re.split(r"(?<![\d.,])(\d)(?!\d)", legend)
    codes, around = pieces[1::2], [sex_of(piece) for piece in pieces[::2]]
    readings = [dict(zip(codes, sexes, strict=True)) for sexes in (around[1:], around[:-1])]
    best = max(readings, key=lambda reading: len(set(reading.values()) - {""}))
    return {code: sex for code, sex in best.items() if sex}


@lru_cache(maxsize=4096)
def year_of(text: str) -> str:
    """The one year or period that a text names.

    >>> year_of("2022/24"), year_of("Males, 2019"), year_of("1990 and 2020")
    ('2022-2024', '2019', '')
    """
    found, said = set(), re.split(r"(?i)last modified|updated|©", without_point(text))[0]
    for first, last in _YEARS.findall(said):
        end = int(first[: 4 - len(last)] + last) if last else int(first)
        end += 100 * (end < int(first) and len(last) == 2)
        found.add(f"{first}-{end}" if end > int(first) else first)
    return found.pop() if len(found) == 1 else ""


@lru_cache(maxsize=4096)
def is_bare_year(text: str) -> bool:
    return _YEARS.fullmatch(text) is not None


@lru_cache(maxsize=4096)
def scale_of(text: str) -> float:
    """1000 for "per 1,000", "‰" or "1000 qx", and so on; 0 if the text gives no scale."""
    text = re.sub(r"\d ?(?:%|per ?cent)", "", text)  # A rate of interest, or a loading.
    folded = re.sub(r"(?<=\d)k\b", "000", fold(text))
    per = words("scale.per").pattern
    match = re.search(rf"{per} ?{_POWER}(?! ?\d)|(?<!\d){_POWER} ?(?:x )?n?[qm] ?x?\b", folded)
    match = match or re.search(rf"\b[qm] ?x {_POWER}$", folded)
    if match:
        power = next(filter(None, match.groups()))
        return 10.0 ** (int(power[-1]) or power.count("0"))
    for scale in (100000, 1000, 100):
        if says(text, f"scale.{scale}"):
            return float(scale)
    return 1000.0 if "‰" in text else 100.0 * ("%" in text)


def unit_of(text: str) -> float:
    """How many deaths, or years of exposure, a heading says that 1 stands for.

    >>> unit_of("Population ('000)"), unit_of("Exposure in months") * 12
    (1000.0, 1.0)
    """
    return float(
        prod(Fraction(unit) for unit in VOCABULARY.patterns["unit"] if says(text, f"unit.{unit}"))
    )


@lru_cache(maxsize=4096)
def duration_of(text: str) -> int | None:
    """The policy year of a select table's column, or ULTIMATE."""
    compact, folded = re.sub(r"[\s_{}]", "", unaccented(text)), fold(text)
    if select := re.fullmatch(r"[ql]\(?\[x(?:[-−]\d+)?\](?:\+(\d+))?\)?", compact):
        return int(select[1] or 0)
    if numbered := re.fullmatch(rf"(?:{words('select.duration').pattern} ?)?(?P<n>\d\d?)", folded):
        return ULTIMATE if compact.endswith("+") else int(numbered["n"])
    later = re.match(rf"{words('select.duration').pattern} \d+ {words('age.over').pattern}", folded)
    if later or re.fullmatch(r"[ql]\(?x\+\d+\)?", compact):
        return ULTIMATE
    if says(text, "select.ultimate") and "select" not in folded:
        return ULTIMATE
    return 0 if folded in ("select", "select qx", "qx select") else None

"""Sources that say nothing of sex, so that the user may say it for them."""

from collections.abc import Iterable, Sequence

from actuarial.errors import ReadError
from actuarial.readers.advice import advise
from actuarial.readers.formats.document import Document
from actuarial.readers.layout.contents import Contents
from actuarial.readers.parsing.vocabulary import says, sex_letters, sex_of

_SEXES = ("male", "female")


def is_silent(contents: Contents) -> bool:
    """Whether no column has a sex, or a label that might be a code for one."""
    columns = contents.columns
    labels = {text for column in columns for pair in column.keys.items() for text in pair}
    return not any(column.sex for column in columns) and names_no_sex([list(labels)])


def names_no_sex(rows: Iterable[Sequence[object]]) -> bool:
    texts = list({cell for row in rows for cell in row if isinstance(cell, str)})
    named = any(says(text, "heading.sex") or sex_of(text) in _SEXES for text in texts)
    letters = sex_letters([text for text in texts if len(text.strip()) == 1], sure=True)
    return not named and not set(letters.values()) & set(_SEXES)


def check_name(document: Document, sex: str) -> None:
    if (named := sex_of(document.stem)) in _SEXES and named != sex:
        raise ReadError(
            f"By its name, {document.name} is of {named}s. "
            + advise("Say {sex}, or rename the file if it is not.", sex=named)
        )

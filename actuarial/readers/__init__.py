"""Files as they are downloaded, saved and typed.

    formats/   a file or DataFrame → a `Document`, and its grids of cells
    parsing/   one cell → a number, date, age or word; a typed name → a column or label
    layout/    a grid → `Contents`: columns of figures by age, with their sex, year and quantity
    builders/  `Contents` → a life table, select table, experience or series
    records/   a `Document` with one row to a person → chunks of typed columns → lives

`selectors.py` declares what a user can say about a file. `reader.py` decides what a source holds
and picks the builder, and `loaders.py` is the public face of it.
"""

from actuarial.readers.builders.series import Series
from actuarial.readers.formats.soa import search_soa
from actuarial.readers.inspection import list_contents
from actuarial.readers.loaders import (
    group_lives,
    load_experience,
    load_groups,
    load_lives,
    load_select_table,
    load_series,
    load_table,
    reduce_lives,
)
from actuarial.readers.reader import Reader
from actuarial.readers.saved import SavedFit, load_fit, load_law

__all__ = [
    "Reader",
    "SavedFit",
    "Series",
    "group_lives",
    "list_contents",
    "load_experience",
    "load_fit",
    "load_groups",
    "load_law",
    "load_lives",
    "load_select_table",
    "load_series",
    "load_table",
    "reduce_lives",
    "search_soa",
]

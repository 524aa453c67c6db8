"""Individual lives: file → chunks of records → located columns → ages and deaths."""

from actuarial.readers.lives.loading import (
    TooManyLivesError,
    group_lives,
    load_lives,
    reduce_lives,
)
from actuarial.readers.lives.records import holds_lives

__all__ = ["TooManyLivesError", "group_lives", "holds_lives", "load_lives", "reduce_lives"]

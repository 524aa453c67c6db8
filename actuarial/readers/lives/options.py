"""`Options`: what a user says about a file of lives, checked before the file is opened."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from functools import cached_property
from typing import Any, Self

from actuarial.errors import ArgumentError, unknown_name
from actuarial.readers.lives.dates import iso, window_day

PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
Day = str | int | date


@dataclass(frozen=True)
class Options:
    entry: str | int | None = None
    exit: str | int | None = None
    died: str | int | None = None
    unit: str = "years"
    birth: str | int | None = None
    start: Day | None = None
    end: Day | None = None
    dayfirst: bool | None = None
    sheet: str | int | None = None
    sex: str | None = None
    where: Mapping[str, object] | None = None
    drop_invalid: bool = False

    @classmethod
    def of(cls, **options: Any) -> Self:
        known = [field.name for field in fields(cls)]
        for name in options:
            if name not in known:
                raise unknown_name("option", name, known)
        return cls(**options)

    def __post_init__(self) -> None:
        unit = str(self.unit).lower().removesuffix("s") + "s"
        if unit not in PER_YEAR:
            raise unknown_name("unit", self.unit, PER_YEAR)
        vars(self)["unit"] = unit
        for name in ("dayfirst", "drop_invalid"):
            if getattr(self, name) not in (None, True, False):
                raise ArgumentError(
                    f"Say {name}=True or {name}=False, not {getattr(self, name)!r}."
                )
        if not isinstance(self.where, Mapping | None):
            raise ArgumentError('`where` maps headings to values, as in where={"Region": "North"}.')
        first, last = self.window
        if first > last:
            raise ArgumentError(f'start="{iso(first)}" is after end="{iso(last)}". Swap them.')

    @cached_property
    def window(self) -> tuple[float, float]:
        """The first and last days of the study, infinite where none is given."""
        return (
            -math.inf if self.start is None else window_day(self.start, "start", self.dayfirst),
            math.inf if self.end is None else window_day(self.end, "end", self.dayfirst),
        )

    @property
    def for_dates(self) -> list[str]:
        """The options given that make sense only with dates."""
        return [name for name in ("birth", "start", "end") if getattr(self, name) is not None]

    @property
    def headings(self) -> list[str]:
        given = (self.entry, self.exit, self.died, self.birth)
        return [str(name).partition("=")[0] for name in given if name is not None]

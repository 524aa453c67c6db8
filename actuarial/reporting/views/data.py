"""Life tables, experiences and lives, as they were read."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any, ClassVar, TypeVar, cast

import numpy as np

from actuarial.data import Experience, LifeTable, Lives
from actuarial.data.ages import AgeRange, rows_starting_within
from actuarial.data.mortality import MortalityData, sample_of
from actuarial.diagnostics.observed import crude_rates, life_table_columns, nonparametric, totals
from actuarial.numerics.arrays import Floats
from actuarial.reporting.parts import (
    RATE,
    Block,
    Chart,
    Column,
    Facts,
    Notes,
    Series,
    Sheet,
    Table,
    decimals,
)
from actuarial.reporting.view import rows_of, view_of
from actuarial.reporting.views.charts import (
    force_chart,
    force_column,
    nonparametric_chart,
    survivors_chart,
)
from actuarial.reporting.views.sources import SourceView, age_column, source_facts

Data = TypeVar("Data", bound=MortalityData)


def force_note(table: LifeTable) -> str:
    """What `mu` is, where it could be taken for a smooth force of mortality."""
    even = table.fractional == "udd" and "ax" not in life_table_columns(table)
    return even * (
        "mu is the force at the start of each row when deaths are spread evenly over it, so in a "
        "single year it equals qx. At old ages that is below the true force: mx is close to the "
        "force in the middle of the row."
    )


def life_table(table: LifeTable, rows: slice = slice(None)) -> Table:
    columns = {name: values[rows] for name, values in life_table_columns(table).items()}
    count = decimals(2 if table.radix >= 100 else 6)
    formats = {
        "lx": count,
        "dx": count,
        "Lx": count,
        "Tx": decimals(1) if table.radix >= 100 else count,
        "ax": decimals(2),
        "ex": decimals(2),
    }
    ages, widths = columns.pop("age"), columns.pop("n", None)
    notes = [
        "In a row for a group of ages, dx, qx, px, mx and Lx cover the whole group."
        * (widths is not None),
        "The table is open, so it has no Tx or ex until it is closed." * ("ex" not in columns),
        "The table is open: Tx and ex are blank where the lives left at its end could move them."
        * ("ex" in columns and not table.closed),
        force_note(table),
    ]
    return Table(
        "",
        [
            age_column(ages, widths),
            *(Column(name, values, formats.get(name, RATE)) for name, values in columns.items()),
        ],
        " ".join(filter(None, notes)),
    )


def for_export(table: Table) -> Table:
    """With its first heading as programs expect it."""
    return replace(table, columns=[replace(table.columns[0], heading="age"), *table.columns[1:]])


def data_view(data: MortalityData, ages: AgeRange | None = None) -> "DataView[Any]":
    view = cast("DataView[Any]", view_of(data))
    if ages:
        view.rows = rows_starting_within(view.by_age.ages, ages)
    return view


def data_facts(data: MortalityData) -> list[tuple[str, str]]:
    return [("Data", f"{data.name}: {data_view(data).extent}"), *source_facts(data.provenance)]


def _age_span(data: LifeTable | Experience) -> str:
    labels = age_column(data.ages, data.widths).texts
    return f"ages {labels[0]} to {labels[-1]}"


class DataView(SourceView[Data]):
    kind: ClassVar[str]
    rows = slice(None)

    @property
    def by_age(self) -> Any:
        """The table or experience whose rows are listed."""
        return self.result

    @property
    @abstractmethod
    def extent(self) -> str:
        """How much there is, in a few words."""

    @property
    @abstractmethod
    def listing(self) -> Table: ...

    @abstractmethod
    def _contents(self) -> tuple[dict[str, object], dict[str, Floats]]:
        """For JSON: what describes the whole, and the columns."""

    @property
    def source_record(self) -> dict[str, object]:
        return {"name": self.result.name, "kind": self.kind, **asdict(self.result.provenance)}

    def _facts(self) -> Facts:
        return Facts("", data_facts(self.result))

    def summary(self) -> Sequence[Block]:
        return [self._facts(), self.listing]

    def sheets(self) -> Sequence[Sheet]:
        return [
            Sheet("Summary", [self._facts(), Notes("Warnings", self.warnings), *self.charts()]),
            Sheet("Data", [self.listing]),
        ]

    def table(self) -> Table:
        return for_export(self.listing)

    def record(self) -> object:
        about, columns = self._contents()
        table = Table("", [Column(name, values[self.rows]) for name, values in columns.items()])
        rows = rows_of(table)
        return {"source": self.source_record, **about, "warnings": self.warnings, "rows": rows}

    def charts(self) -> Sequence[Chart]:
        sample = sample_of(self.result)
        ages, force = Column("Mid-age", sample.midpoints), force_column("Observed μ", sample.force)
        return [force_chart([Series("Observed", ages, force, "points")])]


class TableView(DataView[LifeTable], of=[LifeTable]):
    kind = "table"

    @property
    def extent(self) -> str:
        table = self.result
        end = "closed" if table.closed else f"open at {table.end_age:g}"
        return f"{_age_span(table)}, radix {table.radix:,.7g}, {end}"

    @cached_property
    def listing(self) -> Table:
        """Extrapolated rows are marked, so that the mark survives being saved and read back."""
        listing, observed = life_table(self.result, self.rows), self.result.provenance.observed_ages
        if observed is None:
            return listing
        ages = self.result.ages[self.rows]
        within = (ages >= observed[0]) & (ages < observed[1])
        basis = np.where(within, "within data", "extrapolated")
        return replace(listing, columns=[*listing.columns, Column("Basis", basis)])

    def _facts(self) -> Facts:
        shaped = any(column.heading == "ax" for column in self.listing.columns)
        rule = "as each row's ax implies" if shaped else self.result.fractional
        return Facts("", [*data_facts(self.result), ("Between ages", rule)])

    def _contents(self) -> tuple[dict[str, object], dict[str, Floats]]:
        about = {name: getattr(self.result, name) for name in ("closed", "fractional", "radix")}
        return about, life_table_columns(self.result)

    def charts(self) -> Sequence[Chart]:
        table = self.result
        ages = table.ages if table.open_force else np.append(table.ages, table.end_age)
        return [*super().charts(), survivors_chart("Survivors", ages, table.lx(ages))]


class ExperienceView(DataView[Any], of=[Experience]):
    kind = "experience"

    @property
    def _exposure_kind(self) -> str:
        return "initial" if self.by_age.initial else "central"

    @property
    def extent(self) -> str:
        deaths, exposure = totals(self.by_age)
        claims = "deaths" if self.by_age.squared_amounts is None else "claimed by amount"
        return (
            f"{_age_span(self.by_age)}, with {deaths:,.0f} {claims} and {exposure:,.0f} of "
            f"{self._exposure_kind} exposure"
        )

    @cached_property
    def listing(self) -> Table:
        data, rows = self.by_age, self.rows
        columns = [
            age_column(data.ages[rows], data.widths[rows]),
            Column(
                "Deaths" if data.squared_amounts is None else "Amount claimed",
                data.deaths[rows],
                decimals(2),
            ),
            Column(f"{self._exposure_kind.title()} exposure", data.exposure[rows], decimals(2)),
            Column("Crude rate", crude_rates(data)[rows], RATE),
        ]
        return Table("", columns)

    def _contents(self) -> tuple[dict[str, object], dict[str, Floats]]:
        data = self.by_age
        columns = {"age": data.ages, "n": data.widths, "deaths": data.deaths}
        return {"initial": data.initial}, columns | {"exposure": data.exposure}


class LivesView(ExperienceView, of=[Lives]):
    kind = "lives"

    @cached_property
    def by_age(self) -> Experience:
        return cast(Lives, self.result).experience()

    @property
    def extent(self) -> str:
        lives, (deaths, years) = self.result, totals(self.by_age)
        return (
            f"{len(lives):,} lives aged {lives.entry.min():.1f} to {lives.exit.max():.1f}, with "
            f"{deaths:,.0f} deaths in {years:,.0f} years"
        )

    def charts(self) -> Sequence[Chart]:
        return [*super().charts(), *map(nonparametric_chart, nonparametric(self.result))]

"""Charts that several views share."""

from collections.abc import Sequence

import numpy as np

from actuarial.diagnostics.observed import Nonparametric
from actuarial.numerics.arrays import Floats
from actuarial.reporting.parts import RATE, SURVIVORS, Band, Chart, Column, Series, decimals


def force_column(heading: str, force: Floats) -> Column:
    """With a gap where a logarithmic axis has no place for the value."""
    return Column(heading, np.where((force > 0) & (force < np.inf), force, np.nan), RATE)


def force_chart(series: Sequence[Series], bands: Sequence[Band] = ()) -> Chart:
    return Chart("Force of mortality", "Age", "μ (log scale)", series, bands, log_y=True)


def survivors_chart(name: str, ages: Floats, alive: Floats) -> Chart:
    series = Series(name, Column("Age", ages), Column("lx", alive, decimals(2)), colour=1)
    return Chart("Survivors", "Age", SURVIVORS, [series])


def nonparametric_chart(found: Nonparametric) -> Chart:
    x, what = Column("Age", found.ages, decimals(2)), found.quantity
    value, lower, upper = (
        Column(f"{found.name} {side}", getattr(found, side), RATE)
        for side in ("value", "lower", "upper")
    )
    lines = [
        Series(title, x, Column(f"{title} {what.lower()}", curve, RATE), colour=index)
        for index, (title, curve) in enumerate(found.laws.items(), 1)
    ]
    series, band = [Series(found.name, x, value), *lines], Band("95% band", x, lower, upper, 0)
    return Chart(f"{what} from age {found.ages[0]:.1f}", "Age", what, series, [band])

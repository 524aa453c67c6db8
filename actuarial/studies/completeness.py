"""Whether a file lacks the claims of a study's first or last months, so that its rates are low."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from actuarial.messages import options
from actuarial.numerics.arrays import Floats
from actuarial.studies.timeline import Timeline

_MISSED_CLAIMS, _MISSED_SHARE = 30, 0.03
_YEARS_COMPARED = 2
_ORDINARY_FALLS = ((1, 0.8), (2, 0.5), (np.inf, 0.1))
"""Up to so many years, the share to which claims may fall through seasons, epidemics or trend."""
_CHANCE, _SEASONAL_CHANCE = 1e-3, 0.02
_SLOPE_CHANCE, _SLOPE_YEARS = 0.05, 0.5
"""Less is asked of the months just before a collapse, since late reporting sets in gradually."""


def missing_claims(timeline: Timeline) -> Iterator[str]:
    """Warnings for a file that keeps only recent exits, was extracted early or is reported late."""
    if timeline.claims.any():
        claims = _Claims(timeline.claims, timeline.exposure, timeline.per_year)
        yield from _at_start(timeline, claims)
        yield from _at_end(timeline, claims)


def _at_start(timeline: Timeline, claims: "_Claims") -> Iterator[str]:
    """Claims are few in a portfolio's first years, so only their absence counts there."""
    first = int(np.flatnonzero(timeline.claims)[0])
    idle = timeline.exposure[:first].sum() / timeline.exposure.sum()
    if idle * timeline.claims.sum() <= _MISSED_CLAIMS or idle <= _MISSED_SHARE:
        return
    lacking = len(timeline.claims) - claims.backwards().complete()
    if lacking or timeline.year(first) > timeline.year(0):
        yield (
            f"There are no claims before {timeline.start_of(first)}, in {idle:.0%} of the "
            "exposure. If the file does not record them, every rate is too low: say "
            + options(start=timeline.start_of(max(lacking, first)))
            + "."
        )


def _at_end(timeline: Timeline, claims: "_Claims") -> Iterator[str]:
    if (complete := claims.complete()) < (count := len(timeline.claims)):
        end, since = timeline.end_of(complete - 1), claims.stretch(complete, count)
        yield (
            f"Claims fall away after {end}: there are {since.claims:,.0f} from then on, where the "
            f"time before suggests {since.expected:,.0f}. If the file was extracted before the "
            "study's end, or claims are reported late, every rate is too low: say "
            + options(end=end)
            + "."
        )


class _Stretch(NamedTuple):
    """Some periods, and the earlier ones by which they are judged."""

    claims: float
    exposure: float
    earlier_claims: float
    earlier_exposure: float

    @property
    def expected(self) -> float:
        return self.earlier_claims * self.exposure / self.earlier_exposure

    @property
    def support(self) -> float:
        """The gain in log-likelihood from giving these periods a rate of their own."""
        own = (self.claims, self.exposure), (self.earlier_claims, self.earlier_exposure)
        shared = self.claims + self.earlier_claims, self.exposure + self.earlier_exposure
        later, earlier, both = (n * math.log(n / years) if n else 0 for n, years in (*own, shared))
        return later + earlier - both

    def chance(self, share: float = 1.0) -> float:
        """Of so few claims, if their rate were this share of the earlier one."""
        from scipy.special import betainc

        if not (self.earlier_claims and self.earlier_exposure and self.exposure):
            return 1.0
        earlier = self.earlier_exposure / (self.earlier_exposure + share * self.exposure)
        return float(betainc(self.earlier_claims, self.claims + 1, earlier))


@dataclass(frozen=True, eq=False)
class _Claims:
    claims: Floats
    exposure: Floats
    per_year: int

    def backwards(self) -> "_Claims":
        return replace(self, claims=self.claims[::-1], exposure=self.exposure[::-1])

    def complete(self) -> int:
        """How many periods seem to have all their claims. A study of those has no collapse."""
        stop = len(self.claims)
        while starts := [start for start in range(1, stop) if self._collapses(start, stop)]:
            stop = self._top_of_slope(self._likeliest(starts, stop))
        return stop

    def stretch(self, start: int, stop: int, *, same_season: bool = False) -> _Stretch:
        earlier = np.arange(max(start - _YEARS_COMPARED * self.per_year, 0), start)
        if same_season:
            earlier = earlier[(earlier - start) % self.per_year < stop - start]
        before = float(self.exposure[earlier].sum())
        # New business may be young or select, so growth is not expected to bring claims.
        exposure = np.minimum(self.exposure[start:stop], before / max(len(earlier), 1)).sum()
        claims = self.claims[start:stop].sum(), self.claims[earlier].sum()
        return _Stretch(float(claims[0]), float(exposure), float(claims[1]), before)

    def _collapses(self, start: int, stop: int) -> bool:
        years = (stop - start) / self.per_year
        share = next(share for longest, share in _ORDINARY_FALLS if years <= longest)
        if self.stretch(start, stop).chance(share) >= _CHANCE:
            return False
        # Exits may all be dated on a renewal date, or at the end of a quarter.
        season = self.stretch(start, stop, same_season=True)
        return not season.earlier_exposure or season.chance(share) < _SEASONAL_CHANCE

    def _top_of_slope(self, stop: int) -> int:
        starts = range(max(stop - int(_SLOPE_YEARS * self.per_year), 1), stop)
        low = [start for start in starts if self.stretch(start, stop).chance() < _SLOPE_CHANCE]
        return self._likeliest(low, stop)

    def _likeliest(self, starts: list[int], stop: int) -> int:
        return max(starts, key=lambda start: self.stretch(start, stop).support, default=stop)

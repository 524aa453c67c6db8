"""The design matrix: the value of each term in each row of the exposure."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from actuarial.errors import DataError, FitError
from actuarial.fitting.regression.exposure import MOST_DENSE, Exposure, Matrix, dense, sparse_rows
from actuarial.fitting.regression.factors import Factor
from actuarial.messages import options
from actuarial.numerics.arrays import Flags, Floats

_MOST_TERMS = 500
_FEW_TERMS = 12
_TERMS_LISTED = 8


class Design:
    """Rows in a level with no deaths have a hazard ratio of 0, and so drop out of the fit."""

    def __init__(self, factors: Sequence[Factor], exposure: Exposure) -> None:
        self.factors, self.exposure = factors, exposure
        self.terms = [term for factor in factors for term in factor.terms]
        if len(self.terms) > _MOST_TERMS:
            raise DataError(
                f"The factors have {len(self.terms):,} hazard ratios to fit; the limit is "
                f"{_MOST_TERMS}. Group their levels, or choose fewer factors."
            )
        self.owners = [factor for factor in factors for _ in factor.terms]
        self.scales = np.array([factor.scale for factor in self.owners])
        self.units = np.array([factor.unit for factor in self.owners])
        self.counted = np.ones(len(exposure.examples), bool)
        for factor in factors:
            self.counted &= factor.counted(exposure.examples)
        self.matrix = self._matrix()
        self.deaths: Floats = self.matrix.T @ exposure.deaths
        """The sum of each term over those who died."""

    def without(self, factor: Factor) -> Design:
        return Design([each for each in self.factors if each is not factor], self.exposure)

    def columns(self, factor: Factor) -> Flags:
        return np.array([owner is factor for owner in self.owners], dtype=bool)

    def ratios(self, coefficients: Floats) -> Floats:
        """Each row's hazard ratio."""
        return np.where(self.counted, np.exp(self.matrix @ coefficients), 0.0)

    def weighted(self, weights: Floats) -> Matrix:
        return self.matrix * weights[:, None]

    def squares(self, weights: Floats) -> Floats:
        """The weighted sum of the products of each pair of terms."""
        return dense(self.matrix.T @ self.weighted(weights))

    def require_distinct(self) -> None:
        """Refuse terms of which one is fixed by the others."""
        shares = self.counted / self.counted.sum()
        means, squares = self.matrix.T @ shares, self.squares(shares)
        size = np.sqrt(np.maximum(squares.diagonal(), 1e-300))
        roots, axes = np.linalg.eigh((squares - np.outer(means, means)) / np.outer(size, size))
        tied = (axes[:, roots < 1e-11] ** 2).sum(axis=1) > 1e-6
        if tied.any():
            raise self.cannot_estimate(tied, "it varies only within a level that has no deaths")

    def cannot_estimate(self, terms: Flags, reason: str) -> FitError:
        """`reason` is given if the terms are all of one factor."""
        names = [term for term, flag in zip(self.terms, terms, strict=True) if flag]
        listed = ", ".join(names[:_TERMS_LISTED]) + " and others" * (len(names) > _TERMS_LISTED)
        involved = [factor.name for factor in self.factors if terms[self.columns(factor)].any()]
        found = f"The effect of {listed} cannot be estimated: {reason}."
        if len(involved) > 1:
            found = (
                f"The factors {' and '.join(involved)} cannot be told apart: the deaths do not "
                f"separate the effects of {listed}."
            )
        others = [factor.name for factor in self.factors if factor.name != involved[-1]]
        if not others:
            return FitError(f"{found} Group its values differently, or pool more data.")
        return FitError(
            f"{found} Merge levels, or leave out {involved[-1]} with "
            + options(factors=others)
            + "."
        )

    def _matrix(self) -> Matrix:
        examples, width = self.exposure.examples, len(self.terms)
        if not width:
            return np.zeros((len(examples), 0))
        columns, values = [], []
        for factor in dict.fromkeys(self.owners):
            term, value = factor.entries(examples)
            columns.append(term + self.owners.index(factor))
            values.append(value)
        if width > _FEW_TERMS and width * len(examples) > MOST_DENSE / 20:
            return sparse_rows(np.array(columns), np.array(values), width)
        matrix = np.zeros((len(examples), width), order="F")
        matrix[np.arange(len(examples)), columns] = values
        return matrix

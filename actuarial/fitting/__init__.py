"""Objectives, one optimiser, inference, and the results of fitting laws."""

from actuarial.fitting.comparison import Comparison, compare
from actuarial.fitting.many import fit_many
from actuarial.fitting.resampling import Bootstrap, bootstrap
from actuarial.fitting.result import Fit, fit

__all__ = ["Bootstrap", "Comparison", "Fit", "bootstrap", "compare", "fit", "fit_many"]

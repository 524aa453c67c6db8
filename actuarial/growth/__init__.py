"""Growth curves: the Gompertz and logistic family, fitted to a population or any other series.

>>> import actuarial as act
>>> g = act.growth.fit([0, 1, 2, 3, 4, 5], [10, 23, 45, 69, 86, 94], "logistic")
>>> list(g.forecast([6, 7]))
['forecast', 'lower', 'upper']
"""

from actuarial.growth.comparison import GrowthComparison, compare
from actuarial.growth.curves.curve import Curve
from actuarial.growth.curves.equations import HyperGompertz
from actuarial.growth.curves.sigmoids import Exponential, Gompertz, Logistic, Richards, RickettsHead
from actuarial.growth.curves.skew import Organic, PearlReed, SkewAlpha, SkewBeta, SkewGamma
from actuarial.growth.curves.tsoularis import Bertalanffy, Blumberg, GeneralizedLogistic, Turner
from actuarial.growth.fitting import fit
from actuarial.growth.result import GrowthFit

__all__ = [
    "Bertalanffy",
    "Blumberg",
    "Curve",
    "Exponential",
    "GeneralizedLogistic",
    "Gompertz",
    "GrowthComparison",
    "GrowthFit",
    "HyperGompertz",
    "Logistic",
    "Organic",
    "PearlReed",
    "Richards",
    "RickettsHead",
    "SkewAlpha",
    "SkewBeta",
    "SkewGamma",
    "Turner",
    "compare",
    "fit",
]

"""Life tables, laws of mortality, graduation and life contingencies.

>>> import actuarial as act
>>> fit = act.fit(act.load_table("carlisle"), "makeham", ages=(20, 90))
>>> round(fit.params["c"], 4)
1.0907

The names listed here are the public interface. Each loads on first use, so that the command
line starts quickly.
"""

from importlib import import_module

__version__ = "1.0.0"

_HOMES = {
    "errors": "ActuarialError",
    "survival": "SurvivalModel",
    "data": "Experience LifeTable Lives",
    "laws": "Beard GeneralizedLogistic Gompertz HeligmanPollard Kannisto Law Makeham Perks Siler "
    "Thiele Weibull gm parameter",
    "fitting": "Comparison Fit bootstrap compare fit fit_many",
    "diagnostics": "actual_vs_expected graduation_tests log_differences whittaker_henderson",
    "valuation": "Basis accommodated_annuity accommodated_ratio add_force blend equivalent_age "
    "joint_life last_survivor rate_age scale_mortality",
    "readers": "load_experience load_groups load_table",
    "readers.lives": "load_lives reduce_lives",
    "readers.saved": "load_law",
    "reporting": "save_fit write_report",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}


def __getattr__(name: str) -> object:
    if name == "growth":
        return import_module("actuarial.growth")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'actuarial' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"actuarial.{_HOME_OF[name]}"), name)
    return value

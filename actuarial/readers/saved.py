"""The JSON form of a fit: written and read in one place, so that the two cannot drift apart."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from actuarial.data import LifeTable, Provenance
from actuarial.data.ages import age_range
from actuarial.diagnostics.young_ages import missed_young_ages
from actuarial.errors import ActuarialError, ReadError, unknown_name
from actuarial.fitting import Fit, Smoothing
from actuarial.fitting.graduation import Closing, with_tail
from actuarial.fitting.oldest_ages.extension import extended
from actuarial.laws import Law, law_named
from actuarial.messages import either
from actuarial.numerics.arrays import as_floats, as_number
from actuarial.numerics.delta_method import Uncertainty
from actuarial.readers.formats.document import Document, Source
from actuarial.readers.saved_warnings import saved_warnings
from actuarial.readers.selectors import Selectors
from actuarial.survival import SurvivalModel
from actuarial.valuation.mortality import MissedBand

_FORMATS = (1, 2)
"""Format 2 has a closing law or a table. A release that would ignore those must refuse it."""
_MOST_BYTES = 20_000_000


class SavedFit(NamedTuple):
    law: Law
    ages: tuple[float, float] | None
    uncertainty: Uncertainty[Law] | None
    warnings: tuple[str, ...]
    path: Path
    observed_ages: tuple[float, float] | None = None
    """The exact ages between which the law rests on data."""
    closing: Closing | None = None
    data: str = ""
    """The name of what was fitted."""
    selection: str = ""
    missed: tuple[MissedBand, ...] = ()

    def model(self, law: Law | None = None) -> SurvivalModel:
        """What the fit hands over, with `law` in place of its own if one is given."""
        return with_tail(self.law, self.closing, law)

    def table(self) -> LifeTable:
        """The law and any tail, in single years from the first fitted age."""
        start = self.law.table([self.ages[0] if self.ages else self.law.first_age])
        tail = f", then {self.closing.description}" if self.closing else ""
        provenance = Provenance(
            f"Tabulated from {self.law!r}{tail}.",
            (self.path,),
            selection=self.selection,
            warnings=self.warnings,
            observed_ages=self.observed_ages,
        )
        return extended(start, self.model(), self.law.title, provenance)


def fit_record(fit: Fit) -> dict[str, object]:
    names = (
        "params",
        "fixed",
        "method",
        "converged",
        "deviance",
        "degrees_of_freedom",
        "log_q_error",
        "stderr",
        "log_likelihood",
        "aic",
        "bic",
        "dispersion",
    )
    record: dict[str, object] = {"format": 2 if fit.closing else 1}
    record |= {"law": fit.law.name, "formula": fit.law.formula}
    record |= {name: getattr(fit, name) for name in (*names, *_OF_ANY_GRADUATION)}
    if fit.closing:
        tail, age, description = fit.closing
        stored = (
            {"law": tail.name, "params": tail.params}
            if isinstance(tail, Law)
            else {"table": _table_record(fit.table)}
        )
        record["closing"] = {**stored, "age": age, "description": description}
    if not fit._has_intervals:
        return record | {"intervals": None, "uncertainty": None}
    found = fit._uncertainty
    return record | {
        "intervals": fit.intervals(),
        "uncertainty": {"stderr": found.stderr, "correlation": found.correlation},
    }


def smoothing_record(smoothing: Smoothing) -> dict[str, object]:
    names = ("order", "weight", "effective_parameters", "deviance", *_OF_ANY_GRADUATION)
    record = {name: getattr(smoothing, name) for name in names}
    return {"format": 2, **record, "table": _table_record(smoothing.table)}


_OF_ANY_GRADUATION = ("ages", "observed_ages", "limiting_age", "contradiction", "warnings", "notes")


def _table_record(table: LifeTable) -> dict[str, object]:
    return {
        "name": table.name,
        "origin": table.provenance.description,
        "ages": table._edges[:-1],
        "widths": table._steps,
        "qx": -np.expm1(-table._hazards),
        "radix": table.radix,
        "open_force": table.open_force,
    }


def _read_table(record: dict[str, Any]) -> LifeTable:
    options = {name: record[name] for name in ("widths", "radix", "open_force")}
    return LifeTable.from_qx(record["ages"], record["qx"], name=str(record["name"]), **options)


def load_law(path: Source, law: str | None = None) -> Law:
    """Read the law of a saved fit, without any closing law.

    Parameters
    ----------
    path : str, path or open file
        A file written by `save_fit`, `--save` or `--json`. It may be packed as gzip or zip.
    law : str, optional
        Which law of a saved comparison. By default, the first-ranked.

    Returns
    -------
    Law
        With its fitted parameters. A law of your own must be defined before it is loaded.

    Examples
    --------
    >>> import actuarial as act
    >>> fit = act.fit(act.load_table("carlisle"), "makeham", ages=(20, 90))
    >>> act.load_law(act.save_fit(fit, getfixture("tmp_path") / "fit.json")).params == fit.params
    True
    """
    saved = load_saved(path, law)
    if isinstance(saved, LifeTable):
        name = saved.provenance.files[0].name
        raise ReadError(f"{name} holds a smoothed table, not a law. Read it with load_fit.")
    return saved.law


def load_fit(path: Source, law: str | None = None) -> SurvivalModel:
    """Read what a saved fit or smoothing hands over, with its tail, ready to value on.

    Parameters
    ----------
    path : str, path or open file
        A file written by `save_fit`, `--save` or `--json`. It may be packed as gzip or zip.
    law : str, optional
        Which law of a saved comparison. By default, the first-ranked.

    Returns
    -------
    SurvivalModel
        The law, followed by any closing law; or the smoothed table.

    Examples
    --------
    >>> import actuarial as act
    >>> fit = act.fit(act.load_table("carlisle"), "makeham", ages=(20, 90), close="kannisto")
    >>> path = act.save_fit(fit, getfixture("tmp_path") / "fit.json")
    >>> act.load_fit(path).qx(100) == fit.model.qx(100)
    True
    """
    saved = load_saved(path, law)
    return saved if isinstance(saved, LifeTable) else saved.model()


def is_saved_fit(document: Document) -> bool:
    """By its name or its first character, since shells redirect into files of any name."""
    padding = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"
    return document.name.lower().endswith(".json") or document.head.lstrip(padding)[:1] == b"{"


def load_saved(path: Source, law: str | None = None) -> SavedFit | LifeTable:
    remedy = "Save one with " + either("save_fit.", "`actuarial fit SOURCE --save FILE.json`.")
    document = Document(path, Selectors())
    if (file := document.input) is None:
        raise ReadError("A saved fit is a file. Give its path, or an open file. " + remedy)
    path = document.source
    if file.exceeds(_MOST_BYTES):
        raise ReadError(
            f"{path} is over {_MOST_BYTES:,} bytes, too large for a saved fit. " + remedy
        )
    try:
        return _read(json.loads(file.read()), law, file.files[0] if file.files else Path(file.name))
    except ReadError:
        raise
    except ActuarialError as error:
        raise ReadError(f"{path}: " + str(error)) from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise ReadError(f"{path!s:.200} is not a saved fit ({cause}). " + remedy) from None


def _read(record: dict[str, Any], name: str | None, file: Path) -> SavedFit | LifeTable:
    if record["format"] not in _FORMATS:
        raise ReadError(
            f"{file.name} has format {record['format']!r}, and this release reads formats "
            f"up to {_FORMATS[-1]}. Upgrade the package."
        )
    source, compared = record.get("source") or {}, record.get("actual_vs_expected") or ()
    selection = str(source.get("selection", ""))
    if "table" in record:
        if name is not None:
            raise ReadError(f"{file.name} holds a smoothed table and no laws. Do not name one.")
        provenance = Provenance(
            str(record["table"]["origin"]),
            (file,),
            selection=selection,
            warnings=saved_warnings(record.get("warnings", ())),
            observed_ages=age_range(record["observed_ages"]),
        )
        return replace(_read_table(record["table"]), provenance=provenance)
    if name is not None:
        fits = {each["law"]: each for each in record.get("fits", [record])}
        if law_named(name).name not in fits:
            raise unknown_name("saved law", name, fits)
        record = fits[law_named(name).name]
    law = law_named(record["law"])(**record["params"])
    uncertainty = None
    if saved := record.get("uncertainty"):
        stderr = {
            each.name: as_number(saved["stderr"][each.name], "standard error")
            for each in law.parameters
            if each.name in saved["stderr"]
        }
        correlation = np.reshape(
            as_floats(saved["correlation"], "correlation"), (len(stderr), len(stderr))
        )
        uncertainty = Uncertainty(law, stderr, correlation)
    ages = age_range(record["ages"]) if record.get("ages") else None
    warnings = saved_warnings(record.get("warnings", ()))
    observed = record.get("observed_ages") or (ages and (ages[0], ages[1] + 1))
    closing = None
    if stored := record.get("closing"):
        tail = (
            _read_table(stored["table"])
            if "table" in stored
            else law_named(stored["law"])(**stored["params"])
        )
        closing = Closing(tail, as_number(stored["age"], "age"), str(stored["description"]))
    return SavedFit(
        law,
        ages,
        uncertainty,
        warnings,
        file,
        observed and age_range(observed),
        closing,
        str(source.get("name", "")),
        selection,
        tuple(
            band
            for each in compared
            if each["basis"] == law.title
            for band in missed_young_ages(*map(each.get, ("bands", "ratios", "lower", "upper")))
        ),
    )

"""The JSON form of a forecast: written and read in one place, so that the two cannot drift apart.

It holds the outlook itself, so a later release gives the same rates and limits without refitting.
"""

import json
import re
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from actuarial.data.by_year.history import History
from actuarial.data.provenance import Provenance
from actuarial.errors import ReadError
from actuarial.messages import either
from actuarial.numerics.arrays import as_floats
from actuarial.projection.forecast import JUMP_OFFS, Forecast, checked_until
from actuarial.projection.outlook import Outlook
from actuarial.readers.formats.document import Document, Source
from actuarial.readers.saved import is_saved_fit
from actuarial.readers.saved_warnings import saved_warnings
from actuarial.readers.selectors import Selectors

__all__ = ["load_forecast"]

_FORMAT = 1
_MARK = re.compile(rb'"content"\s*:\s*"forecast"')


def is_saved_forecast(document: Document) -> bool:
    """Ask this before `is_saved_fit`, which holds for any JSON."""
    # Without its zero bytes, the UTF-16 that some shells write reads as ASCII.
    return is_saved_fit(document) and bool(_MARK.search(document.head.replace(b"\x00", b"")))


def forecast_record(forecast: Forecast) -> dict[str, object]:
    history = forecast.history
    return {
        "format": _FORMAT,
        "content": "forecast",
        "model": forecast.model,
        "until": forecast.until,
        "jump_off": forecast.jump_off,
        "excluded": forecast.excluded,
        "description": forecast.provenance.description,
        "closure": forecast.closure,
        "warnings": forecast.warnings,
        "history": {name: getattr(history, name) for name in _OF_A_HISTORY},
        "outlook": asdict(forecast._outlook),
    }


_OF_A_HISTORY = ("name", "ages", "widths", "years", "deaths", "exposure")


def load_forecast(path: Source) -> Forecast:
    """Read a saved forecast, which gives the same rates, bands and intervals as when it was made.

    Parameters
    ----------
    path : str or Path
        A file written by `save_forecast`, or by `actuarial project` with `--save` or `--json`.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> import actuarial as act
    >>> forecast = act.projection.fit(act.load_history("simulated-history", sex="male")).forecast()
    >>> from actuarial.reporting.forecasts import save_forecast
    >>> saved = load_forecast(save_forecast(forecast, "forecast.json"))
    >>> saved.band(65, 2040) == forecast.band(65, 2040)
    True
    """
    return read_forecast(Document(path, Selectors()))


def read_forecast(document: Document) -> Forecast:
    remedy = "Save one with " + either("save_forecast.", "`actuarial project --save FILE.json`.")
    if document.input is None or not is_saved_forecast(document):
        raise ReadError(f"{document.name} is not a saved forecast. " + remedy)
    try:
        return _read(json.loads(document.input.read()), document)
    except ReadError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else str(error).split(". ")[0]
        raise ReadError(f"{document.name} is a damaged forecast ({cause}). " + remedy) from None


def _read(record: dict[str, Any], document: Document) -> Forecast:
    if record["format"] != _FORMAT:
        raise ReadError(
            f"{document.name} has format {record['format']!r}, and this release reads forecasts "
            f"of format {_FORMAT}. Upgrade the package."
        )
    outlook = Outlook(
        **{each.name: _field(record["outlook"], each.name, each.type) for each in fields(Outlook)}
    )
    outlook.check()
    history = History(
        **{name: record["history"][name] for name in _OF_A_HISTORY},
        provenance=Provenance(files=document.files),
    )
    provenance = Provenance(
        str(record["description"]),
        document.files,
        warnings=saved_warnings(record["warnings"]),
        observed_ages=outlook.observed_ages,
    )
    if record["jump_off"] not in JUMP_OFFS:
        raise ValueError(f"its jump-off is {record['jump_off']!r:.20}")
    return Forecast(
        outlook,
        history,
        tuple(map(int, record["excluded"])),
        record["model"],
        checked_until(record["until"], outlook.jump_off_year),
        record["jump_off"],
        provenance,
    )


def _field(record: dict[str, Any], name: str, kind: object) -> Any:
    values = as_floats(record[name], name.replace("_", " "))
    return {"int": int, "float": float}.get(str(kind), np.asarray)(values)

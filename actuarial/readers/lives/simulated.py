"""The simulated portfolio that ships with the package."""

from pathlib import Path

from actuarial.data.catalogue import bundled_folder

NAME = "simulated-lives"
TITLE = "Simulated pensioners"
DESCRIPTION = (
    "Simulated pensioners, observed from 2010 to 2024. Deaths follow Makeham's law, with "
    "A = 0.005, B = 1.2e-5, c = 1.11 for males and A = 0.003, B = 4e-6, c = 1.118 for females."
)


def located(source: object) -> Path | None:
    """The portfolio's file, if `source` is its name."""
    if isinstance(source, str) and "-".join(source.lower().replace("_", " ").split()) == NAME:
        return bundled_folder() / f"{NAME}.csv"
    return None

"""Write the example reports. Run as `python reports/make.py [FOLDER]`."""

import sys
from pathlib import Path

import actuarial as act


def main(folder):
    carlisle = act.compare(act.load_table("carlisle"), ages=(20, 90))
    act.write_report(carlisle, folder / "carlisle.xlsx")
    carlisle.plot(folder / "carlisle.png")

    northampton = act.fit(act.load_table("northampton"), "makeham", ages=(20, 90))
    act.write_report(northampton, folder / "northampton-annuities.xlsx", interest=0.03)

    book = act.load_experience("simulated-experience", sex="female", year=2022)
    graduation = act.compare(book, ["gompertz", "makeham", "perks"])
    act.write_report(
        graduation,
        folder / "simulated-experience.xlsx",
        interest=0.04,
        standard=act.load_table("sult"),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)

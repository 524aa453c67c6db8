"""The live formulas, recalculated by LibreOffice, against Python."""

import re
import shutil
import subprocess

import openpyxl
import pytest

import actuarial as act

LAWS = [
    "gompertz",
    "makeham",
    "generalized-logistic",
    "perks",
    "beard",
    "kannisto",
    "weibull",
    "siler",
    "thiele",
    "heligman-pollard",
    "gm(0,3)",
]
CASES = [(65, 10, 0.05), (40.3, 7.6, 0.0), (0.5, 30, -0.01), (95, 45, 0.03), (-1, 5, 0.05)]


def named(workbook, name):
    ((sheet, cell),) = workbook.defined_names[name].destinations
    return workbook[sheet][cell]


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    office = shutil.which("soffice") or shutil.which("libreoffice")
    if not office:
        pytest.skip("LibreOffice is not installed, so the calculator was not recalculated")
    folder = tmp_path_factory.mktemp("calculator")
    fits = act.compare(act.load_table("carlisle"), LAWS, (0, 95))
    workbook = openpyxl.load_workbook(act.write_report(fits, folder / "report.xlsx", interest=0.04))
    named(workbook, "makeham_A").value = 0.003
    for index, case in enumerate(CASES):
        for name, value in zip(("age", "term", "interest"), case, strict=True):
            named(workbook, name).value = value
        workbook.save(folder / f"{index}.xlsx")
    files = [f"{index}.xlsx" for index in range(len(CASES))]
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(
        [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", *files],
        cwd=folder,
        check=True,
        timeout=300,
    )
    laws = [
        act.Makeham(0.003, fit.law.B, fit.law.c) if fit.law.name == "makeham" else fit.law
        for fit in fits
    ]
    return laws, [openpyxl.load_workbook(folder / "out" / name, data_only=True) for name in files]


def test_every_result_matches_python(recalculated):
    laws, workbooks = recalculated
    assert len(laws) == len(LAWS)
    for (x, t, interest), workbook in zip(CASES, workbooks, strict=True):
        for law in laws:
            prefix, basis = re.sub(r"\W+", "_", law.name).strip("_"), act.Basis(law, interest)
            if x < 0:
                assert named(workbook, f"{prefix}_qx").value == "out of range"
                continue
            expected = {
                "mu": law.mu(x),
                "tpx": law.tpx(x, t),
                "qx": law.qx(x),
                "pure_endowment": basis.pure_endowment(x, t),
            }
            if t == int(t):
                expected["temporary_annuity_due"] = basis.annuity_due(x, t)
            if law.tpx(x, 150) < 1e-10:
                expected["annuity_due"] = basis.annuity_due(x)
            found = {name: named(workbook, f"{prefix}_{name}").value for name in expected}
            assert found == pytest.approx(
                expected, rel=1e-9 if law.excel_hazard else 1e-6, abs=1e-12
            ), (law.name, x)

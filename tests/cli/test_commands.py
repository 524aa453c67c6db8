import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.main import get_command

import actuarial as act
from actuarial.cli import app

CARLISLE = act.load_table("carlisle")
COMMANDS = get_command(app).commands
EXAMPLES = sorted(
    {
        line
        for each in COMMANDS.values()
        for line in re.findall(r"^\s+actuarial (.*)", each.help, re.M)
        if "--search" not in line and not re.search(r"\w\.(csv|txt|toml)", line)
    }
)


def python(*arguments, **environment):
    environment = os.environ | {"PYTHONPATH": str(Path(act.__file__).parent.parent)} | environment
    return subprocess.run(
        [sys.executable, *arguments], capture_output=True, env=environment, check=True
    )


def test_the_main_job(run):
    result = run("fit carlisle --ages 20-90 --report carlisle.xlsx")
    ranking = re.findall(r"^(\w[\w ]+?) +\d +([\d.]+) ", result.stdout, re.M)
    assert ranking == [
        ("Generalized logistic", "66.99"),
        ("Makeham", "67.86"),
        ("Gompertz", "346.09"),
    ]
    assert "not a sample size" in result.stdout
    assert result.stderr == "Wrote carlisle.xlsx\n"
    assert act.load_table("carlisle.xlsx", sheet="Fitted table").lx(20) == 6090


@pytest.mark.parametrize("line", EXAMPLES)
def test_each_example_in_the_help_runs_and_gives_json(line, run):
    assert run(line).stdout
    assert json.loads(run(re.sub(" --(json|csv)", "", line) + " --json").stdout)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_commands_help_has_an_example(name, run):
    assert f"\n    actuarial {name}" in run(f"{name} --help").stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_fit_redirected_by_any_shell_serves_as_a_source(encoding, run):
    text = run(
        "fit simulated-experience --sex male --year 2020 --law makeham --law gompertz --json"
    ).stdout
    Path("fit.json").write_text(text, encoding)
    fit = act.fit(act.load_experience("simulated-experience", sex="male", year=2020), "makeham")
    assert (json.loads(text)["format"], act.load_law("fit.json")) == (1, fit.law)
    assert act.load_law("fit.json", "gompertz").name == "gompertz"
    quote = json.loads(run("value fit.json --age 65 --interest 4% --json").stdout)
    expected = fit.interval(lambda law: act.Basis(law, 0.04).annuity_due(65))
    assert [quote["annuity_due"], *quote["intervals"]["annuity_due"]] == pytest.approx(
        expected[:3], rel=1e-9
    )
    assert (
        json.loads(run("check fit.json --ages 40-90 --json").stdout)["verdict"]["law"] == "makeham"
    )
    assert json.loads(run("show fit.json --json").stdout)["rows"][0]["qx"] == pytest.approx(
        fit.law.qx(40)
    )


@pytest.mark.parametrize(
    "table",
    [CARLISLE, act.LifeTable.from_qx([0, 1, 5, 10], [0.1, 0.04, 0.02, 0.03], open_force=0.04)],
    ids=["single", "grouped"],
)
def test_csv_output_reads_back(table, run):
    table.to_frame().to_csv("mine.csv")
    Path("again.csv").write_text(run("show mine.csv --csv").stdout)
    np.testing.assert_allclose(
        act.load_table("again.csv").ex([0, 3, 12]), table.ex([0, 3, 12]), rtol=1e-12
    )


def test_values_are_the_published_ones(run):
    single = json.loads(run("value sult --age 65 --interest 5% --json").stdout)
    assert (single["annuity_due"], single["insurance"]) == pytest.approx(
        (13.5497900377, 0.3547719030), abs=1e-9
    )
    joint = json.loads(
        run("value carlisle --age 30 --joint carlisle@40 --term 10 --interest 0.03 --json").stdout
    )
    assert (joint["annuity_immediate"], joint["accommodated_annuity"]) == pytest.approx(
        (7.5163, 7.5169), abs=5e-4
    )


def test_an_open_table_values_a_term_and_names_close_for_life(run):
    act.Gompertz(1e-4, 1.09).table(range(60, 90)).to_frame().to_csv("open.csv")
    assert "Endowment" in run("value open.csv --age 65 --term 10 --interest 5%").stdout
    assert "--close kannisto" in run("value open.csv --age 65 --interest 5%", 2).stderr
    assert "expectation" in run("value open.csv --age 65 --interest 5% --close kannisto").stdout


def test_groups_get_a_row_each_and_a_failure_sets_the_status(run):
    ages = np.arange(60, 80)
    books = [
        pd.DataFrame({"book": name, "age": ages, "deaths": scale * (ages - 55), "exposure": 900})
        for name, scale in (("=1+1", 1), ("closed", 0))
    ]
    pd.concat(books).to_csv("books.csv", index=False)
    result = run(
        "fit books.csv --by book --law gompertz --csv --report books.xlsx --plot books.png", 1
    )
    frame = pd.read_csv(io.StringIO(result.stdout))
    assert frame[["book", "converged"]].to_numpy().tolist() == [["'=1+1", True], ["closed", False]]
    assert "closed: " in result.stderr
    assert len(pd.read_excel("books.xlsx", "Fits", header=3)) == 2


def test_the_options_that_an_error_or_inspect_offers_pick_that_table(run):
    pd.DataFrame({"Age": [98, 99], "Male qx": [0.4, 0.5], "Female qx": [0.3, 0.4]}).to_csv(
        "both.csv", index=False
    )
    assert "--sex female" in run("show both.csv", 2).stderr
    options = [entry["options"] for entry in json.loads(run("inspect both.csv --json").stdout)]
    assert [
        json.loads(run(f"show both.csv {each} --json").stdout)["rows"][0]["qx"] for each in options
    ] == pytest.approx([0.4, 0.3])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("fit carlile", "Did you mean 'carlisle'"),
        ("fit carlisle --law makham", "Did you mean 'makeham'"),
        ("fit carlisle --ages 90-20", "--ages 20-90"),
        ("fit carlisle --ages 20-200", "go outside"),
        ("fit carlisle --ages 20-21", "Too few ages"),
        ("fit carlisle --fix A", "--fix A=0"),
        ("fit carlisle --plot fit.png --report nowhere/fit.xlsx", "does not exist"),
        ("fit carlisle --report fit.xlsx --interest 5", "--interest 0.05"),
        ("fit carlisle --bootstrap 100", "not a sample size"),
        ("fit simulated-lives --per 1000", "does not apply to individual lives"),
        ("fit simulated-census", "`actuarial study` reads"),
        ("show simulated-members", "`actuarial book` reads"),
        ("fit missing.csv", "missing.csv"),
        ("show carlisle --json --csv", "Choose one"),
        (
            "value simulated-experience --sex male --year 2020 --age 65 --interest 5%",
            "Graduate them first",
        ),
        ("value sult --age 10 --interest 5%", "before the first age"),
        ("value sult --age 65 --interest five", "as a number"),
    ],
)
def test_bad_input_gets_one_message_status_2_and_no_file(line, words, run):
    result = run(line, 2)
    assert (result.stdout, result.stderr.count("Error: "), list(Path().iterdir())) == ("", 1, [])
    assert words in result.stderr


def test_output_survives_a_cp1252_pipe():
    result = python("-m", "actuarial", "fit", "simulated-lives", PYTHONIOENCODING="cp1252")
    assert "mu = A + B*c^x" in result.stdout.decode("ascii")


def test_help_and_the_main_job_load_neither_pandas_nor_scipy(tmp_path):
    for arguments in (["--help"], ["fit", "carlisle", "--report", str(tmp_path / "fit.xlsx")]):
        loaded = re.findall(
            r"\| +(\w+)$",
            python("-X", "importtime", "-m", "actuarial", *arguments)
            .stderr.decode()
            .replace("\r", ""),
            re.M,
        )
        assert "numpy" in loaded
        assert not {"pandas", "scipy", "matplotlib", "lifelines"} & set(loaded)


def test_a_tables_mu_is_explained_and_a_last_group_is_named(run):
    for command in ("show carlisle", "smooth carlisle"):
        assert "so in a single year it equals qx" in " ".join(run(command).stdout.split())
    act.load_table("carlisle").abridged().to_frame()[["lx"]].to_csv("abridged.csv")
    said = run("fit abridged.csv --ages 30-85").stdout
    assert "30 to 85 (a group that ends at 90)" in said

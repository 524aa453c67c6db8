"""Every option that `inspect` or an error prints loads what it says, pasted as it is printed."""

import shlex
from functools import cache
from pathlib import Path

import pytest

from actuarial import Experience, LifeTable, Lives
from actuarial.cli.options import pairs
from actuarial.errors import ActuarialError, ReadError
from actuarial.messages import for_command_line, options, remedies
from actuarial.readers import Reader, list_contents, load_series, load_table
from actuarial.readers.builders.candidates import AmbiguityError, selection_of
from actuarial.readers.builders.experience import counts_of
from actuarial.readers.formats.document import Document
from actuarial.readers.layout import contents
from actuarial.readers.selectors import DECLARED

LOOK_ALIKES = sorted((Path(__file__).parent / "look_alikes").iterdir())
TRIED = 3
"""Of each kind of entry in a file: the first, the last and those evenly between."""


@pytest.fixture(autouse=True)
def _each_file_is_parsed_once(monkeypatch):
    parse, parsed = Document.all_grids.func, {}

    def all_grids(document):
        key = document.files, document.selectors.decimal
        if key not in parsed:
            parsed[key] = parse(document)
        return parsed[key]

    monkeypatch.setattr(Document, "all_grids", property(all_grids))
    monkeypatch.setattr(contents, "_columns", cache(contents._columns))


def pasted(selectors):
    """The selectors, by way of a shell."""
    words, found = iter(shlex.split(for_command_line(options(**selectors)))), {}
    for flag in words:
        name = flag.removeprefix("--").removeprefix("no-").replace("-", "_")
        if DECLARED[name].flag_type is bool:
            found[name] = not flag.startswith("--no-")
            continue
        value = next(words)
        if name == "where":
            found[name] = found.get(name, {}) | pairs([value], flag, "")
        else:
            found[name] = DECLARED[name].flag_type(value)
    return found


def spread(items):
    return [
        items[at] for at in sorted({at * (len(items) - 1) // (TRIED - 1) for at in range(TRIED)})
    ]


def check_entry(path, entry):
    selectors = pasted(entry.selectors)
    if entry.holds == "series":
        series = load_series(path, **selectors)
        assert f"{series.t[0]:g}-{series.t[-1]:g}" == entry.ages
        provenance = series.provenance
    elif entry.holds == "lives":
        assert isinstance(Reader(path, **selectors).data(), Lives)
        return
    elif entry.holds in ("deaths", "exposures"):
        held = Reader(path, **selectors).contents
        (column,) = counts_of(held, held.wanted, entry.holds.replace("exposures", "exposure"))
        assert selection_of(column) in entry.description
        return
    else:
        data = Reader(path, **selectors).data()
        assert isinstance(data, LifeTable if entry.holds == "life table" else Experience)
        provenance = data.provenance
        assert provenance.quantity.split()[0] == entry.quantity.split()[0]
        if "issue_age" in selectors:
            return
    heading = provenance.column.split(" and ")[0].partition(" (")[2].removesuffix(")")
    said = [
        provenance.sheet,
        *provenance.selection.removesuffix("ultimate rates").split(", "),
        heading,
    ]
    assert all(each in entry.description for each in said)


def check_file(path):
    try:
        entries = [entry for entry in list_contents(path) if not entry.problem]
    except ReadError:
        with pytest.raises(ActuarialError):
            Reader(path).data()
        return
    assert len({repr(entry.selectors) for entry in entries}) == len(entries)
    for holds in {entry.holds for entry in entries}:
        for entry in spread([entry for entry in entries if entry.holds == holds]):
            check_entry(path, entry)
    follow(path, {})


def refusal(path, selectors):
    try:
        Reader(path, **selectors).data()
    except ActuarialError as error:
        return error
    return None


def follow(path, selectors):
    """Each option of an error, added to those given, loads or leads to another question."""
    if error := refusal(path, selectors):
        offers = [each.options for each in remedies(str(error))]
        offers = [each for each in offers if each and ... not in each.values()]
        assert not (selectors and isinstance(error, AmbiguityError)), (selectors, error)
        for offer in offers[:1] + offers[1:][-1:]:
            assert selectors | pasted(offer) != selectors, error
            follow(path, selectors | pasted(offer))


@pytest.mark.parametrize("path", LOOK_ALIKES, ids=lambda path: path.name)
def test_look_alikes(path):
    check_file(path)


def test_samples(shared):
    for path in sorted((shared / "samples").iterdir()):
        if path.name != "manifest.csv":
            check_file(path)


def test_a_table_beside_deaths_and_exposures(text, men):
    path = text("age,deaths,exposure,qx", [f"{x},{x + 1},{900 + x},{men.q[x]}" for x in men.x])
    assert [entry.selectors for entry in list_contents(path)] == [{}, {"kind": "qx"}]
    check_file(path)


def test_a_heading_with_an_equals_sign(text, men):
    path = text("Smoker (1=yes),age,qx", [f"{s},{x},{men.q[x]}" for s in (0, 1) for x in men.x])
    assert len(list_contents(path)) == 2
    check_file(path)


def test_what_a_file_leaves_open_is_listed_each_way(text, men):
    path = text("age,qx", [f"{x},{men.q[x]}" for x in range(40, 95, 5)])
    assert [entry.selectors for entry in list_contents(path)] == [{"kind": "qx"}, {"kind": "mx"}]
    assert load_table(path, kind="qx").tqx(60, 5) == pytest.approx(men.q[60])


def test_a_table_that_cannot_load_has_its_reason_and_no_options(run, text, men):
    rows = [f"{x},{men.q[x]},{'oops' if x == 50 else men.q[x]}" for x in men.x]
    shown = run(f"inspect {text('age,Males,Females', rows)}").stdout
    assert "--sex male" in shown
    assert "--sex female" not in shown
    assert '"oops"' in shown


def test_lives_and_tables_in_one_workbook(workbook, men):
    lives = [["entry age", "exit age", "died"], [60, 65, 1], [61, 70, 0]]
    rates = [["age", "qx"], *([int(x), men.q[x]] for x in men.x)]
    path = workbook({"A": lives, "B": lives, "Rates": rates})
    assert [(entry.holds, entry.selectors["sheet"]) for entry in list_contents(path)] == [
        ("lives", "A"),
        ("lives", "B"),
        ("life table", "Rates"),
    ]


def test_a_long_list_of_series_points_to_a_command_that_lists_them(run, text):
    rows = [f"{year},{x},{year * (x + 1)}" for year in range(2000, 2006) for x in range(70)]
    path = text("Year,Age,Population", rows)
    assert "`actuarial inspect --series`" in run(f"growth {path}", status=2).stderr
    assert "--where Age=69" in run(f"inspect --series {path}").stdout
    assert load_series(path, where={"Age": 69}).y[0] == 140_000

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.optimize import brentq

import actuarial as act
from actuarial.errors import ActuarialError
from actuarial.readers import Reader, group_lives, load_lives

EXPECTED = [(60.5, 70.25, True), (65.0, 66.0, False)]
HEAD, ONE, TWO = "entry,exit,died", "60.5,70.25,1", "65,66,0"


def holds_lives(path, **selectors):
    return Reader(path, **selectors).holds_lives


def rows(lives):
    return list(zip(lives.entry, lives.exit, lives.died, strict=True))


def test_channing_house(shared):
    path = shared / "samples" / "channing_house.csv"
    with pytest.raises(ActuarialError, match='died="cens" if 1 is a death, or died="cens=0"'):
        load_lives(path)
    with pytest.raises(ActuarialError, match='unit="months"'):
        load_lives(path, died="cens", drop_invalid=True)
    with pytest.raises(ActuarialError, match=r"exit before entry at row 435\. .*drop_invalid=True"):
        load_lives(path, died="cens", unit="months")
    lives = load_lives(path, died="cens", unit="months", drop_invalid=True)
    assert (len(lives), lives.died.sum()) == (457, 175)

    # Given ln c, the best B is the deaths over the integral of c^x, which leaves one equation.
    def integral(slope):
        return (np.exp(slope * lives.exit) - np.exp(slope * lives.entry)).sum() / slope

    def score(slope):
        return lives.exit[lives.died].mean() - np.log(integral(slope + 1e-20j)).imag / 1e-20

    slope = brentq(score, 0.05, 0.2)
    assert 175 / integral(slope) == pytest.approx(2.505189e-5, rel=1e-6)
    assert np.exp(slope) == pytest.approx(1.1000125, abs=1e-7)
    assert act.fit(lives, "gompertz").deviance / -2 == pytest.approx(-644.51069, abs=1e-5)


def test_of_the_reference_files_only_channing_house_holds_lives(shared):
    files = [
        path for name in ("samples", "reference", "tables") for path in (shared / name).iterdir()
    ]
    assert [path.name for path in files if holds_lives(path)] == ["channing_house.csv"]


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("start,stop,event", True),
        ("DOB,Joined,Date of death", True),
        ("age_start,age_end,deaths,exposure", False),
        ("entry age,duration,deaths,exposure", False),
        ("year,birth,death", False),
    ],
)
def test_lives_are_known_by_their_headings(saved, headings, expected):
    assert holds_lives(saved(headings, "1,2,3")) is expected


@pytest.mark.parametrize(
    "lines",
    [
        [HEAD, ONE, TWO],
        ['"","entry","exit","died"', '"","60.5","70.25","1"', '"b","65","66","0"'],
        ["```csv", HEAD, ONE, TWO, "```"],
        ["entry,exit,died,lapse", f"{ONE},0", f"{TWO},1"],
        ["Age at entry (years);Age at exit (years);Status", "60,5;70,25;Death", "65;66;In force"],
        ["Eintrittsalter\tAustrittsalter\tVerstorben", "60,5\t70,25\tja", "65\t66\tnein"],
        ["entryAge|exitAge|isDead", "60.5|70.25|TRUE", "65|66|FALSE"],
        ["entry  exit  died", " 60.5 70.25     Y", "   65    66     N"],
        ['"entry" "exit" "died"', '"1" 60.5 70.25 1', '"2" 65 66 0'],
        [
            "sep=,",
            "Pensioners, 2020",
            "",
            HEAD,
            ONE,
            ",,",
            HEAD,
            TWO,
            "Total,125.5,136.25",
            "# end",
        ],
        [HEAD, ONE, TWO, "Source: the scheme's own records, 2020"],
        ["name, entry, exit, died", '"Life, A", 60.5, 70.25, 1.0', '"Life', 'B", 65, 66, 0.0,'],
        ["entry,exit,censored", "60.5,70.25,dead", "65,66,alive"],
    ],
)
def test_layouts(saved, lines):
    assert rows(load_lives(saved(*lines))) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(saved, encoding, newline):
    lines = "Âge d'entrée,Âge de sortie,État", "60.5,70.25,décédé", "65,66,vivant"
    assert rows(load_lives(saved(*lines, encoding=encoding, newline=newline))) == EXPECTED


def test_columns_by_letter_with_or_without_headings(saved):
    assert rows(load_lives(saved(ONE, TWO), "A", "B", "C")) == EXPECTED
    assert rows(load_lives(saved("p,q,r", ONE, TWO), "A", "q", "C")) == EXPECTED


@pytest.mark.parametrize(
    ("unit", "row"), [("months", "720,1080"), ("days", '"21,915","32,872.5"'), ("week", None)]
)
def test_units(saved, unit, row):
    path = saved(HEAD, f"{row or f'{21915 / 7},{32872.5 / 7}'},1")
    assert rows(load_lives(path, unit=unit))[0] == pytest.approx((60, 90, True))
    if "," not in str(row)[:4]:
        with pytest.raises(ActuarialError, match=f'unit="{unit}'):
            load_lives(path, drop_invalid=True)


@pytest.mark.parametrize(
    ("death", "other", "died"),
    [
        ("0", "1", "x=0"),
        ("FALSE", "TRUE", "x=0"),
        ("2", "1", "x=2"),
        ("Q", "", "x=q"),
        ("K", "Z", "x=J,K"),
    ],
)
def test_the_value_that_means_death_can_be_named(saved, death, other, died):
    path = saved("entry,exit,x", f"60.5,70.25,{death}", f"65,66,{other}")
    assert rows(load_lives(path, died=died)) == EXPECTED


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["entry,exit,status", "60,70,2", "60,71,1"], {"drop_invalid": True}, 'died="status=2"'),
        (["entry,exit,alive", ONE], {}, 'died="alive=0"'),
        ([HEAD, ONE], {"died": "died=D"}, 'never holds "D"'),
        (["entry,issue age,exit,died", "60,50,70,1"], {}, 'entry="entry" or entry="issue age"'),
        (["entry,exit,exit,died", "60,65,70,1"], {}, 'exit="B" or exit="C"'),
        (["entry_months,exit_months,died", "6,7,1"], {}, 'unit="months"'),
        (["exit,died", "70,1"], {}, "entry=0"),
        ([HEAD, ONE], {"exit": "leaving"}, 'one of: "entry", "exit", "died"'),
        ([HEAD, ONE], {"entry": "B", "exit": "B"}, "twice"),
        ([HEAD, ONE], {"end": "2020-12-31"}, "end= is for dates"),
        ([HEAD, ONE], {"sex": "male"}, "no column for sex"),
        ([HEAD, ONE], {"sheet": "A"}, "not a workbook"),
        ([HEAD, ONE], {"unit": "monts"}, "Did you mean 'months'"),
        ([HEAD, "60,5,70,2,1"], {}, "more cells than headings at row 2"),
        ([HEAD, ONE, '"65,66,0', ONE, TWO], {}, "row 3: a quotation mark"),
        ([HEAD], {}, "no lives"),
        ([""], {}, "empty"),
        ([HEAD, "60,60,0"], {}, "observed for any time"),
    ],
)
def test_refusals_name_the_remedy(saved, lines, options, message):
    with pytest.raises(ActuarialError, match=message):
        load_lives(saved(*lines), **options)


def test_entry_0_observes_every_life_from_birth(saved):
    assert rows(load_lives(saved("exit,died", "70,1"), entry=0)) == [(0, 70, True)]


def test_impossible_rows_are_listed_by_fault(saved):
    path = saved(HEAD, ONE, "70,60,0", "", "6O,70,1", "60,,1", "60,60,1", "60,700,0", "9,8,1", TWO)
    listed = (
        '6 impossible rows: exit before entry at rows 3, 9; an age in "entry" that is not a number '
        'at row 5 ("6O"); a missing value at row 6; a death with no exposure at row 7; an age '
        "outside 0 to 200 years at row 8."
    )
    with pytest.raises(ActuarialError) as error:
        load_lives(path)
    assert listed in str(error.value)
    lives = load_lives(path, drop_invalid=True)
    assert rows(lives) == EXPECTED
    assert lives.provenance.warnings == (f"Left out {listed}",)
    assert (lives.name, lives.provenance.files) == ("lives", (path.resolve(),))
    assert lives.provenance.column == 'entry "entry", exit "exit", died "died" (a death is 1)'


def test_dataframes_of_any_dtype():
    frame = pd.DataFrame(
        {"entry": [60.5, 65, 1], "exit": [70.25, 66, None], "died": [True, False, True]}
    )
    for each in (frame, frame.convert_dtypes(), frame.astype("category"), frame.set_index("entry")):
        assert rows(load_lives(each, drop_invalid=True)) == EXPECTED
        assert holds_lives(each.reset_index())


def test_the_sheet_of_lives_is_found(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["About this extract"])
    for name in ("2019", "2020"):
        sheet = book.create_sheet(name)
        for row in (["Title"], HEAD.split(","), *EXPECTED):
            sheet.append(row)
        book.save(path)
        assert load_lives(path, sheet=None if name == "2019" else 2020).provenance.sheet == name
    assert rows(load_lives(path, sheet="2019")) == EXPECTED
    assert holds_lives(path)
    assert not holds_lives(path, sheet="Sheet")
    with pytest.raises(ActuarialError, match="sheet= one of"):
        load_lives(path)


@pytest.mark.usefixtures("small_chunks")
def test_rows_are_chosen_and_grouped(saved):
    path = saved(
        f"Gender,Region,{HEAD}",
        *[f"M,North,{ONE}", f"F,North,{TWO}", f"male,north,{TWO}"] * 4,
        "F,South,70,60,1",
        f",South,{TWO}",
    )
    men = load_lives(path, sex="men")
    assert rows(men) == EXPECTED * 4
    assert "1 row with a sex that is blank" in men.provenance.warnings[0]
    assert len(load_lives(path, where={"region": ["NORTH"]})) == 12
    groups = group_lives(path, ["sex", "region"])
    assert list(groups) == [
        ("male", "North"),
        ("female", "North"),
        ("female", "South"),
        ("", "South"),
    ]
    assert rows(groups["male", "North"]) == EXPECTED * 4
    assert "exit before entry at row 14" in str(groups["female", "South"])
    assert group_lives(path, "sex", drop_invalid=True)["female"].name == "lives, female"
    with pytest.raises(ActuarialError, match=r'no "East" in "Region".*"North", "South"'):
        load_lives(path, where={"Region": "East"})


def test_a_file_of_no_bytes(tmp_path):
    (tmp_path / "none.csv").touch()
    assert not holds_lives(tmp_path / "none.csv")
    with pytest.raises(ActuarialError, match="empty"):
        load_lives(tmp_path / "none.csv")


def test_composed_and_decomposed_accents_are_one_group(saved):
    path = saved(f"town,{HEAD}", f"Orl\u00e9ans,{ONE}", f"Orle\u0301ans,{TWO}")
    assert list(group_lives(path, "town")) == ["Orléans"]


def test_m_is_female_beside_h(saved):
    assert (
        rows(load_lives(saved(f"sexo,{HEAD}", f"M,{ONE}", f"H,{TWO}"), sex="male")) == EXPECTED[1:]
    )
    with pytest.raises(ActuarialError, match="either sex"):
        load_lives(saved(f"sexo,{HEAD}", *[f"M,{ONE}"] * 2000, f"H,{TWO}"), sex="male")


def test_deceased_is_a_death_though_it_ends_in_ceased():
    frame = pd.DataFrame({"Entry": [60.5, 65], "Exit": [70.25, 66], "Deceased": ["Y", "N"]})
    assert rows(load_lives(frame)) == EXPECTED

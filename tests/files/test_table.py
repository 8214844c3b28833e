import datetime
import io
import random
from pathlib import Path

import openpyxl
import pytest

from cosim import InputError
from cosim.files.table import read_table

COLUMNS = {"branch": ("line",), "rating_mva": ("rating",)}
CLEAN = "branch,rating_mva\nZürich-Bern,1250.5\n1-2#2,0.125\n"
VALUES = {"Zürich-Bern": 1250.5, "1-2#2": 0.125}


def values(content):
    content = content.encode() if isinstance(content, str) else content
    table, found = read_table(Path("t.csv"), content, COLUMNS, "branch and rating_mva"), {}
    for line in table.rows:
        with table.checking(line):
            found[table.text(line, "branch")] = table.number(line, "rating_mva")
    table.finish()
    return found


def workbook(*sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\nRatings, winter 2026;\n;\n\nLine;Rating (MVA);\nZürich-Bern;1.250,5;\n;;\n1-2#2;0,125;\n\n",
        'Note,RATING,Branch\n"a, b","1,250.5",Zürich-Bern\n# checked\n,1.25e-1,1-2#2',
        'branch,"Rating\n(MVA)",note\nZürich-Bern,1250.5,"new, tall, and\nsince 2020"\n1-2#2,0.125,"',
        'branch,rating_mva\nZürich-Bern,"1\xa0250,5"\n1-2#2,"0,125"\n',
        workbook(
            [["Notes"]], [["Ratings"], [], [None, "Branch", "Rating MVA"], *([None, *row] for row in VALUES.items())]
        ),
    ],
    ids=lambda content: None if isinstance(content, str) else "bytes",
)
def test_every_ordinary_way_of_saving_gives_the_same_table(content):
    assert values(content) == VALUES


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("branch,rating\na,1.250", 1.25),
        ("branch;rating\na;1,250", 1.25),
        ("branch;rating\na;1.250\nb;0,5", 1250),
        ("branch;rating\na;1.250\nb;0.5", 1.25),
        ('branch,rating\na,"1,250"\nb,0.5', 1250),
    ],
)
def test_three_digits_after_a_mark_are_read_by_the_rest_of_the_table(rows, expected):
    assert values(rows)["a"] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("branch;rating\na;1.250", "line 2: rating: 1.250 could be 1.25 or 1250"),
        ('branch,rating\na,"1,250"', "could be 1.25 or 1250"),
        ("branch,rating\na,1,5", "line 2: this row has more cells"),
        ("branch,rating\na,100 MVA\nb,-1", "line 2: rating: 100 MVA is not a number.*\n.*line 3: .* at least 0"),
        ("branch,rating,Rating\na,1,2", "two columns are named rating"),
        ('branch,rating,note\na,70,"new\nb,80,ok\nc,90,ok', "line 2: a quote"),
        ('branch,rating,note\na,70,"new\nb,80', "line 2: a quote"),
        ('branch,rating,note\na,70,x\nb,80,"\nc,90,"\n', "line 3: a quote"),
        ('note;branch;rating\nx;a;70\n";b;80\n";c;90\n', "line 3: a quote"),
        ('branch,rating\n# so,"new\na,70\n# old"\nb,80', "line 2: a quote"),
        ("branch,rating\na,60%", "line 2: rating: this cell is a percentage"),
        ("a,100\nb,200", "no header"),
        ("branch,rating\n", "no rows"),
        (workbook([["branch", "rating"], [datetime.date(2026, 1, 2), 5]]), "line 2: branch holds a date"),
        (workbook([["branch", "rating"], ["a", "=2*50"]]), "formulas have no value"),
        (workbook(*[[["branch", "rating"], ["a", 5]]] * 2), "several sheets"),
    ],
    ids=lambda content: None if isinstance(content, str) else "xlsx",
)
def test_what_is_ambiguous_or_wrong_is_named(content, message):
    with pytest.raises(InputError, match=message):
        values(content)


@pytest.mark.parametrize("sample", [CLEAN.encode(), workbook([["branch", "rating"], ["a", 5]])], ids=["csv", "xlsx"])
def test_damaged_tables_end_in_values_or_input_errors(sample):
    rng, outcomes = random.Random(1), set()
    for _ in range(400):
        content = bytearray(sample)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 3)] = rng.choice(
                [b"", b'"', b";", b",", b"\n", b"\0", b"e999", b"\xff", b"."]
            )
        try:
            outcomes.add(type(values(bytes(content))))
        except InputError as error:
            assert str(error).startswith("t.csv")
            outcomes.add(InputError)
    assert InputError in outcomes

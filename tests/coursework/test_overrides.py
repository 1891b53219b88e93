"""An override is applied everywhere, or refused by name. The notebooks' code is not run here."""

import csv

import pytest
from submitted import FIRST, book, rows, work

CLASS = {"leeann_101_1_a.ipynb": work()}
CANVAS = (
    "Student,ID,Assignment 1 (7)\n    Points Possible,,30\n"
    '"Lee, Ann",101,\n"Kim, Bo",102,\n"Diaz, Cy",103,EX\n"Student, Test",999,\n'
)


@pytest.fixture
def grade_with(course, tmp_path):
    """Return a function that grades with a gradebook of these lines."""
    (tmp_path / "out").mkdir()

    def run(*lines, heading="override 1", files=CLASS, roster=CANVAS):
        (tmp_path / "roster.csv").write_text(roster)
        (tmp_path / "out/gradebook.csv").write_text("\n".join([f"student,id,{heading}", *lines]))
        return course(files, roster=tmp_path / "roster.csv")

    return run


def uploaded(tmp_path):
    return {row["ID"]: row["Assignment 1 (7)"] for row in rows(tmp_path / "out/upload.csv")}


def feedback(tmp_path, student):
    return (tmp_path / f"out/feedback/{student}.txt").read_text("utf-8")


@pytest.mark.parametrize(
    ("line", "heading", "mark"),
    [
        ("leeann,101,25/30", "override 1", "25"),
        ('leeann,101,"24,5 out of 30"', " Override 1", "24.5"),
        ("leeann,101,0", f"override {FIRST}", "0"),
        ("Ann Lee,,30", "override1", "30"),
    ],
)
def test_an_override_reaches_every_file(grade_with, tmp_path, line, heading, mark):
    row = grade_with(line, heading=heading)["leeann (101)"]
    assert (row["tests"], row["total"]) == ("20", mark)
    assert book(tmp_path) == {"101": mark}
    assert uploaded(tmp_path)["101"] == mark
    said = feedback(tmp_path, "leeann (101)")
    assert said.splitlines()[0] == f"leeann_101_1_a.ipynb: {mark} points"
    assert f"set the mark at {mark}, in place of 20" in said


@pytest.mark.parametrize("text", ["295", "30.5", "-1", "25/40", "31/30", "83%", "A", "25-Dec"])
def test_a_bad_override_is_refused_by_name_and_nothing_is_written(grade_with, tmp_path, text):
    with pytest.raises(ValueError, match=f"(?s)Row 2, leeann, has '{text}'.*0 to 30.*Row 3, Bo"):
        grade_with(f"leeann,101,{text}", "Bo,102,300")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["gradebook.csv"]


@pytest.mark.parametrize(
    ("lines", "heading", "why"),
    [
        (["leeann,101,25"], "override 99", "leeann.*names no assignment"),
        (["leeann,101,25"], "override", "leeann.*names no assignment"),
        (["leeann,101,25"], "Override A1", "leeann.*such as 'override 4'"),
        (["leeann,101,25/30"], "1 overide", "leeann.*such as 'override 4'"),
        (["leeann,101,25,26"], "override 1,Override 1", "leeann.*two different"),
        (["leeann,101,25,"], "override 1,override 1", "two columns.*override 1"),
        (["leeann,101,", "leeann,101,25"], "override 1", "Row 3, leeann.*second row"),
        (["leeann,101,", "Ann Lee,,25"], "override 1", "Ann Lee with no id"),
        ([",,25"], "override 1", "Row 2.*no student"),
    ],
)
def test_an_override_with_no_clear_place_is_refused(grade_with, lines, heading, why):
    with pytest.raises(ValueError, match=why):
        grade_with(*lines, heading=heading)


@pytest.mark.parametrize("who", ["Bo Kim,102", "kimbo,102", ",102", "Bo Kim,"])
def test_a_student_with_no_file_gets_their_override(grade_with, tmp_path, who):
    marks = grade_with(f"{who},18,ill", heading="override 1,override reason")
    (label,) = marks.keys() - {"leeann (101)"}
    assert marks[label]["total"] == "18"
    assert book(tmp_path)[who.split(",")[1]] == "18"
    assert uploaded(tmp_path) == {"": "30", "101": "20", "102": "18", "103": "EX", "999": ""}
    assert feedback(tmp_path, label.lstrip("'")).startswith(f"{FIRST}: 18 points")


@pytest.mark.parametrize(
    ("who", "said"),
    [
        ("Di Roe,104", "Di Roe (104): No one row"),
        ("Di Roe,102", "Di Roe (102): No one row"),  # the id is somebody else's
        ("Ann Lee,110", "Ann Lee (110): No one row"),
        ("Cy Diaz,103", "Cy Diaz (103): The roster excuses them"),
    ],
)
def test_an_override_that_cannot_be_uploaded_is_named(grade_with, tmp_path, capsys, who, said):
    grade_with(f"{who},18")
    assert said in capsys.readouterr().out
    assert "18" not in uploaded(tmp_path).values()


def test_deleting_an_override_brings_back_what_it_hid(grade_with, course, tmp_path):
    grade_with("leeann,101,,25", "kimbo,102,12,25", "Di,104,,25", heading=f"{FIRST},override 1")
    course(CLASS)
    assert book(tmp_path) == {"101": "25", "102": "25", "104": "25"}
    cleared = [row | {"override 1": ""} for row in rows(tmp_path / "out/gradebook.csv")]
    with (tmp_path / "out/gradebook.csv").open("w", newline="") as file:
        csv.writer(file).writerows([cleared[0], *(row.values() for row in cleared)])
    assert list(course(CLASS)) == ["leeann (101)"]
    assert book(tmp_path) == {"101": "20", "102": "12"}
    assert [path.stem for path in (tmp_path / "out/feedback").iterdir()] == ["leeann (101)"]


def test_a_worksheet_takes_only_its_own_assignments_overrides(grade_with, tmp_path, capsys):
    grade_with(
        *["Ann Lee,21,,9", "Bo Kim,12,18,9", "Cy Diaz,13,,9"],  # 12 and 13 are from Assignment 4
        heading="override 1,override 4",
        files={"Ann Lee_21_assignsubmission_file/a.ipynb": work()},
        roster="Identifier,Full name,Grade\nParticipant 21,Ann Lee,\n"
        "Participant 22,Bo Kim,\nParticipant 23,Cy Diaz,\n",
    )
    assert [row["Grade"] for row in rows(tmp_path / "out/upload.csv")] == ["20", "18", ""]
    assert set(book(tmp_path, "4-segmentation").values()) == {"9"}
    assert "Override 4 gives Ann Lee (21) 9 points. Its feedback" in capsys.readouterr().out


def test_those_who_handed_in_nothing_are_named(grade_with, capsys):
    grade_with()
    assert "handed in nothing: Kim, Bo (102); Diaz, Cy (103).\n" in capsys.readouterr().out


def test_a_mark_typed_into_the_assignments_own_column_is_named(grade_with, capsys):
    grade_with("Bo Kim,102,18", heading=FIRST)
    assert "if you make them overrides: Bo Kim (102).\n" in capsys.readouterr().out


def test_an_upload_that_a_run_leaves_behind_is_named(grade_with, course, capsys):
    grade_with()
    assert "from an earlier run. Give" not in capsys.readouterr().out
    course(CLASS)
    assert "upload.csv is from an earlier run" in capsys.readouterr().out

"""From a course system's download to its gradebook. The notebooks' code is not run here."""

import os
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import nbformat
import pytest
from submitted import FIRST, book, give_marks, rows, solved, work, zip_of

from coursework.assignments import SOURCES, for_students, settings, source
from coursework.grader import archives
from coursework.grader.grading import COLUMNS
from coursework.grader.reading import read

RELEASED = Path(__file__).parents[1] / "data/coursework/released"
FOURTH = "4-segmentation"


RECEIPT = b"Name: Ann Lee (a_lee)\nAssignment: HW_1\nCurrent Grade: Needs Grading\n"
DOWNLOADS = {
    "Canvas": (
        {
            "leeann_101_999_hw.ipynb": work("Draft"),
            "leeann_LATE_101_1000_hw-1.ipynb": work(),
            "leeann_LATE_101_1001_notes.pdf": b"%PDF",
            "leeann_102_998_hw.zip": zip_of({"hw/mine.ipynb": work(), "__MACOSX/._x.ipynb": b""}),
            "kimbo_103_text.html": b"<p>Sorry</p>",
        },
        ["leeann (101)", "101", "102", "103"],
    ),
    "Moodle": (
        {
            "Ann Lee_101_assignsubmission_file_/hw.ipynb": work(),
            "Ann Lee_101_assignsubmission_file_/notes.pdf": b"%PDF",
            "Ann Lee_101_assignsubmission_onlinetext_/onlinetext.html": b"",
            "Ann Lee_102_assignsubmission_file/deep/hw.zip": zip_of({"mine.ipynb": work()}),
            "Bo Kim_103_assignsubmission_file_essay.docx": b"PK",
        },
        ["Ann Lee (101)", "101", "102", "103"],
    ),
    "Blackboard": (
        {
            "HW_1_a_lee_attempt_2026-10-01-12-00-00_hw.ipynb": work("Draft"),
            "HW_1_a_lee_attempt_2026-10-01-12-00-00.txt": RECEIPT,
            "HW_1_a_lee_attempt_2026-10-02-09-00-00_hw.ipynb": work(),
            "HW_1_a_lee_attempt_2026-10-02-09-00-00_notes.pdf": b"%PDF",
            "HW_1_b_lee_attempt_2026-10-01-08-00-00_hw.zip": zip_of({"mine.ipynb": work()}),
            "HW_1_bkim_attempt_2026-10-01-08-00-00.txt": b"Name: Bo Kim (bkim)\n",
        },
        ["Ann Lee (a_lee)", "a_lee", "b_lee", "bkim"],
    ),
}


@pytest.mark.parametrize(("wrapper", "zipped"), [("", False), ("week 4/all/", False), ("x/", True)])
@pytest.mark.parametrize("system", DOWNLOADS)
def test_each_systems_download_gives_one_row_for_each_student(
    course, tmp_path, capsys, system, wrapper, zipped
):
    files, (ann, *ids) = DOWNLOADS[system]
    files = {wrapper + name: content for name, content in files.items()}
    marks = course(files, zipped, due=datetime(2026, 10, 1, 23))
    assert book(tmp_path) == dict(zip(ids, ["20", "20", ""], strict=True))
    assert len(rows(tmp_path / "out/marks.csv")) == 3
    assert list(marks[ann]) == COLUMNS
    assert "notes.pdf" in marks[ann]["notes"]
    for note in ("late", "an earlier attempt"):
        assert (note in marks[ann]["notes"]) == (system != "Moodle")
    assert "Students: 3. Graded: 2. Need a look: 1." in capsys.readouterr().out


@pytest.mark.parametrize(
    "names",
    [
        ["submissions/Ann.ipynb", "submissions/Bo.ipynb"],
        ["course/week 4/Ann/a.ipynb", "course/week 4/Bo/b/b.ipynb", "course/list.csv"],
        ["Ann.ipynb", "Bo/hw.ipynb", "Ann.pdf"],
    ],
)
def test_a_wrapper_is_not_a_student(course, tmp_path, names):
    assert set(course(dict(zip(names, [work("Ann"), work("Bo"), b""], strict=False)))) == {
        "Ann",
        "Bo",
    }
    assert len(rows(tmp_path / "out/written.csv")) == 4


def test_a_downloads_zip_may_lie_in_a_folder(course):
    files = {"week.zip": zip_of(DOWNLOADS["Canvas"][0]), "Di.ipynb": work()}
    assert set(course(files)) == {"Di", "kimbo (103)", "leeann (101)", "leeann (102)"}


def test_names_that_only_look_like_a_systems_are_never_merged(course):
    names = ["ann_2026_10_hw", "bo_2026_10_hw", "hw_1_2023_Ann", "hw_1_2024_Bo"]
    names += [f"HW_{x}_lee_attempt_2026-10-01-12-00-00_a" for x in "ab"]
    assert len(course({f"{name}.ipynb": work() for name in names})) == 6


def test_a_mark_in_doubt_is_blank(course, tmp_path):
    blank = nbformat.writes(for_students(FIRST)).encode()
    files = {"unmarked.ipynb": work("Ann"), "twice/a.ipynb": work(), "twice/b.ipynb": work("Bo")}
    files |= {"broken_7_1_a.ipynb": work(), "broken_7_2_a.ipynb": b"{"}
    files |= {"tidy_8_1_a.ipynb": work(), "tidy_8_2_blank.ipynb": blank}
    course(files)
    give_marks(tmp_path, {"Bo": 1})
    marks = course(files)
    assert book(tmp_path) == {"unmarked": "", "twice": "", "7": "", "8": "20"}
    assert "different files" in marks["twice"]["notes"]
    assert "a later, blank copy" in marks["tidy (8)"]["notes"]


def test_a_students_zip_is_kept_within_bounds(course, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "STUDENT_LIMITS", (200, 1))
    outside = {"../../a.ipynb": work(), str(tmp_path / "b.ipynb"): work()}
    marks = course(
        {
            "many.zip": zip_of({f"{k}.ipynb": b"" for k in range(201)}),
            "large.zip": zip_of({"a.ipynb": b" " * 2**21}),
            "outside.zip": zip_of(outside),
            "nested.zip": zip_of({"inner.zip": zip_of({"a.ipynb": work()})}),
            "damaged.zip": zip_of({"a.ipynb": work()})[:200],
            "fine.zip": zip_of({"a.ipynb": work(), "film.mp4": b" " * 2**21}),
        }
    )
    notes = {"many": "200 files", "large": "1 MB", "outside": "leads out", "damaged": "damaged"}
    for student, note in (notes | {"nested": "inside another"}).items():
        assert note in marks[student]["notes"]
        assert book(tmp_path)[student] == ""
    assert book(tmp_path)["fine"] == "20"
    assert list(tmp_path.rglob("*.ipynb")) == []


def stripped(notebook, path):
    for k, cell in enumerate(notebook.cells):
        cell.metadata, cell.id = {}, f"new{k}"
    nbformat.write(notebook, path)
    return read(path)


@pytest.mark.parametrize("name", SOURCES)
def test_cells_with_no_names_are_matched_by_content(name, tmp_path):
    for notebook in (solved(name), nbformat.read(RELEASED / f"{name}.ipynb", 4)):
        keys = [settings(cell)["grade_id"] for cell in notebook.cells]
        found = stripped(notebook, tmp_path / "a.ipynb")
        assert (found.assignment, [key for key, _ in found.cells]) == (name, keys)


def test_an_answer_whose_question_is_gone_is_left_to_a_person(course, tmp_path):
    notebook = solved(FIRST)
    notebook.cells = [cell for cell in notebook.cells if cell.id != "text-28"]
    stripped(notebook, tmp_path / "a")
    assert (
        "Look at it yourself"
        in course({"Ann.ipynb": (tmp_path / "a").read_bytes()})["Ann"]["notes"]
    )
    assert book(tmp_path) == {"Ann": ""}


def test_marks_follow_a_resubmission_and_survive_a_western_code_page(course, tmp_path):
    people = {"Łucja": 1, "李明": 2, "王明": 3}
    files = {f"{name}.ipynb": work(name) for name in people}
    course(
        files | {"bo_7_1_a.ipynb": work("Bo"), "cy_8_1_a.ipynb": work("Cy"), "Di.ipynb": work("Di")}
    )
    give_marks(tmp_path, people | {"Bo": 4, "Cy": 4, "Di": 0.5}, encoding="cp1252")
    files |= {"bo_LATE_7_2_b-1.ipynb": work("Bo"), "cy_8_2_b.ipynb": work("Other")}
    marks = course(files | {"Di, again.ipynb": work("Di")})
    wanted = {"Łucja": "22", "李明": "24", "王明": "26", "7": "28", "8": "", "Di, again": "21"}
    assert book(tmp_path) == wanted
    assert [name for name, row in marks.items() if "has changed" in row["notes"]] == ["cy (8)"]
    assert rows(tmp_path / "out/written.csv")[-1]["answer"].endswith("2α, and nothing less.")
    assert {path.stem for path in (tmp_path / "out/feedback").iterdir()} == set(marks)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_a_released_sheet_keeps_every_mark(course, tmp_path, encoding):
    """The sheet and the notebook were made by a release whose students were file names."""
    shutil.copytree(RELEASED, tmp_path / "out", ignore=shutil.ignore_patterns("*.ipynb"))
    before = [row["mark"] for row in rows(tmp_path / "out/written.csv")]
    give_marks(tmp_path, {}, encoding)
    handed_in = {
        "nowakłucja_101_9001_work.ipynb": "First",
        "nowakłucja_LATE_101_9003_work-2.ipynb": "Łucja",
        "Ann Lee_55_assignsubmission_file/a.ipynb": "Ann",
        "HW 1_bo_k_attempt_2026-10-02-12-00-00_b.ipynb": "Bo",
        "Łukasz.ipynb": "Łukasz",
        "Cy.ipynb": "Cy",
    }
    old = nbformat.read(RELEASED / f"{FIRST}.ipynb", 4)
    for _ in range(2):
        marks = course({name: work(who, old) for name, who in handed_in.items()})
        assert book(tmp_path) == {"101": "24", "55": "26", "k": "28", "Łukasz": "25", "Cy": "27"}
        assert not any(
            "given cell" in x["notes"] or "changed" in x["notes"] for x in marks.values()
        )
    assert [row["mark"] for row in rows(tmp_path / "out/written.csv")][: len(before)] == before
    assert (tmp_path / "out/seed.txt").read_text() == "released\n"


@pytest.mark.parametrize("name", SOURCES)
def test_a_released_notebook_has_all_its_cells_and_none_counts_as_edited(name, tmp_path, course):
    notebook, model = nbformat.read(RELEASED / f"{name}.ipynb", 4), source(name).cells
    for cell, ours in zip(notebook.cells, model, strict=True):
        cell.source = ours.source if settings(ours)["solution"] else cell.source
    (row,) = course({"Ann.ipynb": nbformat.writes(notebook).encode()}).values()
    assert (row["assignment"], row["notes"], row["still to mark"]) == (name, "", "2")


def test_the_gradebook_keeps_earlier_assignments_and_only_our_feedback_goes(course, tmp_path):
    course({f"{x}_assignsubmission_file/a.ipynb": work() for x in ("Ann_11", "Bo_12")})
    (tmp_path / "out/feedback/my notes.txt").write_text("Mine.")
    fourth = solved(FOURTH, timing="", digits="")
    course({"Ann_21_assignsubmission_file/a.ipynb": nbformat.writes(fourth).encode()})
    assert book(tmp_path) == {"'11 / 21": "20", "12": "20"}
    assert book(tmp_path, FOURTH) == {"'11 / 21": "20", "12": ""}
    assert sorted(x.name for x in (tmp_path / "out/feedback").iterdir()) == [
        "Ann (21).txt",
        "my notes.txt",
    ]


ROSTERS = {
    "Canvas": (
        "Student,ID,SIS Login ID,Section,Assignment 1 (77),Assignment 10 (78)\r\n"
        "    Points Possible,,,,30.00,5\r\n"
        '"Lee, Ann",101,007,A,{},1\r\n"Lee, Ann",102,008,A,{},\r\n'
        '"Kim, Bo",103,009,A,,\r\nAway,104,010,A,12,\r\n',
        "utf-8",
        "20",
    ),
    "Moodle": (
        "Identifier,Full name,Status,Grade,Maximum Grade,Last modified (grade)\r\n"
        "Participant 101,Ann Lee,Submitted - 3 mins late,{},100.00,-\r\n"
        "Participant 102,Ann Lee,Submitted,{},100.00,-\r\nParticipant 103,Bo Kim,,,100.00,-\r\n",
        "utf-8-sig",
        "66.67",
    ),
    "Blackboard": (
        '"Last Name"\t"First Name"\t"Username"\t"Assignment 1 [Total Pts: 15 Score] |9"\r\n'
        '"Lee"\t"Änn"\t"a_lee"\t"{}"\r\n"Lee"\t"B"\t"b_lee"\t"{}"\r\n"Kim"\t"Bo"\t"bkim"\t""\r\n',
        "utf-16",
        "10",
    ),
}


@pytest.mark.parametrize("system", ROSTERS)
def test_a_roster_is_filled_in_and_otherwise_unchanged(course, tmp_path, system):
    form, encoding, mark = ROSTERS[system]
    (tmp_path / "roster.csv").write_bytes(form.format("", "").encode(encoding))
    files, (ann, *_) = DOWNLOADS[system]
    marks = course(files, roster=tmp_path / "roster.csv", due=datetime(2026, 10, 2))
    assert (tmp_path / "out/upload.csv").read_bytes() == form.format(mark, mark).encode(encoding)
    assert "late" in marks[ann]["notes"]


def test_a_roster_gains_a_column_and_namesakes_are_not_guessed(course, tmp_path, capsys):
    (roster := tmp_path / "roster.csv").write_text(
        "First name;Surname\nAnn;Lee\nBo;Kim\nBo;Kim\n=1;x\n"
    )
    course({"Lee, Ann.ipynb": work(), "Bo Kim.ipynb": work()}, roster=roster)
    filled = rows(tmp_path / "out/upload.csv", delimiter=";")
    assert [row[FIRST] for row in filled] == ["20", "", "", ""]
    assert filled[-1]["First name"] == "'=1"
    assert "Bo Kim: No one row of the roster is theirs." in capsys.readouterr().out
    with pytest.raises(ValueError, match="no column 'Quiz'"):
        course({"Ann.ipynb": work()}, roster=roster, column="Quiz")


def test_a_stray_notebook_disturbs_no_earlier_mark(course, tmp_path):
    course({f"{name}_{k}_1_a.ipynb": work(name) for k, name in enumerate(["a", "b", "c"], 1)})
    give_marks(tmp_path, {"a": 1, "b": 2, "c": 3})
    course({f"{name}_{k}_1_a.ipynb": work(name) for k, name in enumerate(["a", "b", "c"], 1)})
    fourth = nbformat.writes(solved(FOURTH, timing="", digits="")).encode()
    marks = course({"a_1_2_a.ipynb": fourth, "b_2_2_a.ipynb": fourth, "c_3_2_a.ipynb": work()})
    assert book(tmp_path) == {"1": "22", "2": "24", "3": "26"}
    assert book(tmp_path, FOURTH) == {"1": "20", "2": "20", "3": ""}
    assert "where the others handed in" in marks["c (3)"]["notes"]


@pytest.mark.parametrize("offset", [0, 1])
def test_an_answer_beside_its_cell_is_not_given_nothing(course, tmp_path, offset):
    notebook = nbformat.reads(work().decode(), 4)
    new = nbformat.v4.new_code_cell if offset else nbformat.v4.new_markdown_cell
    notebook.cells.insert([x.id for x in notebook.cells].index("verdict") + offset, new("# Mine."))
    (row,) = course({"Ann.ipynb": nbformat.writes(notebook).encode()}).values()
    assert (row["still to mark"], book(tmp_path)) == ("1", {"Ann": ""})


def test_odd_names_lose_nobody_and_lend_no_marks(course, tmp_path):
    course({"ann_101_1_a.ipynb": work("Same")})
    give_marks(tmp_path, {"Same": 4})
    moodle = zip_of({". Sukarno_12_assignsubmission_file/a.ipynb.txt": work()})
    course({"cy_103_1_a.ipynb": work("Same"), "MATH_501_2026_S1.zip": moodle, "Di.json": work()})
    assert book(tmp_path) == {"103": "", "12": "20", "Di": "20"}


def test_a_lecturers_override_reaches_the_upload(course, tmp_path):
    files = {
        "Sean OBrien/blank.ipynb": nbformat.writes(for_students(FIRST)).encode(),
        "Sean OBrien/mine.ipynb": b"{",
    }
    (roster := tmp_path / "roster.csv").write_text("Name,HW 1 (Percentage)\nSean O'Brien,\n")
    course(files, roster=roster)
    assert book(tmp_path) == {"Sean OBrien": ""}
    (tmp_path / "out/gradebook.csv").write_text("student,id,override 1\nSean OBrien,Sean OBrien,24")
    course(files, roster=roster)
    assert book(tmp_path) == {"Sean OBrien": "24"}
    assert rows(tmp_path / "out/upload.csv")[0]["HW 1 (Percentage)"] == "80"


def test_the_command_runs_quietly_on_a_western_console(tmp_path):
    fourth = nbformat.writes(solved(FOURTH, timing="", digits=""))
    (tmp_path / "all.zip").write_bytes(zip_of({"Łucja.ipynb": fourth}))
    environment = os.environ | {
        "PYTHONIOENCODING": "cp1252",
        "PYTHONPATH": str(SOURCES[FIRST].parents[3]),
    }
    command = sys.executable, "-m", "coursework", "grade", "all.zip", "--marks", "out", "--due="
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert rb"1 of 1: \u0141ucja" in done.stdout
    assert done.stderr == b"" or os.name != "posix"
    assert book(tmp_path, FOURTH) == {"Łucja": "20"}

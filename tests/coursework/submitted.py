"""Notebooks as students hand them in, and the sheets that come back."""

import csv
import io
import tomllib
import zipfile
from pathlib import Path

import nbformat

from coursework.assignments import SOURCES, for_students, settings, source

DATA = {
    name: tomllib.loads(
        (Path(__file__).parents[1] / f"data/coursework/{name}.toml").read_text("utf-8")
    )
    for name in SOURCES
}
FIRST = "1-randomised-response"


def solved(name, edits=(), **answers):
    """The students' notebook, filled in with the model solution or with other answers."""
    notebook, used = for_students(name), []
    for cell, model in zip(notebook.cells, source(name).cells, strict=True):
        if settings(cell)["solution"]:
            cell.source = answers.get(cell.id, model.source)
            for old, new in edits:
                used += [old] * cell.source.count(old)
                cell.source = cell.source.replace(old, new)
    assert sorted(used) == sorted(old for old, _ in edits)
    return notebook


def rows(path, **options):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **options))


def zip_of(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def work(who=None, notebook=None):
    """Assignment 1, with this person's written answers, or with none."""
    notebook = notebook or solved(FIRST)
    for cell in notebook.cells:
        if cell.id in ("verdict", "repair"):
            said = f"{who} says that the {cell.id} needs a loss of 2α, and nothing less."
            cell.source = said if who else "YOUR ANSWER HERE"
    return nbformat.writes(notebook).encode()


def book(tmp_path, name=FIRST):
    return {row["id"]: row[name] for row in rows(tmp_path / "out/gradebook.csv")}


def give_marks(tmp_path, marks, encoding="utf-8-sig"):
    """Mark each answer by its first word, and save as a spreadsheet would."""
    table = rows(tmp_path / "out/written.csv")
    with (tmp_path / "out/written.csv").open(
        "w", encoding=encoding, errors="replace", newline=""
    ) as file:
        writer = csv.DictWriter(file, list(table[0]))
        writer.writeheader()
        writer.writerows(r | {"mark": marks.get(r["answer"].split()[0], r["mark"])} for r in table)

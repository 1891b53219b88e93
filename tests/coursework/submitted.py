"""Notebooks as students hand them in, and the sheets that come back."""

import csv
import tomllib
from pathlib import Path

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

"""The private folder: the lecturer's notebooks in `source`, and students' copies in `student`."""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from coursework import edition
from coursework.assignments import FOLDER, SOURCES, for_students, number, out_of
from coursework.authoring import cells, faults
from coursework.grader.reading import blank

_PROJECT = FOLDER.resolve().parents[1]
_STARTER = FOLDER / "source/starter.ipynb"
_FIRST_MINOR_WITH_IDS = 5  # of the notebook format


def _refuse_if_public(folder: Path) -> None:
    if folder.resolve().is_relative_to(_PROJECT):
        raise ValueError(
            f"{folder} is inside the project, where git or the site could publish it. "
            "Keep the private folder outside, as in PRIVATE=../my-course."
        )


def _notebooks(folder: Path) -> list[Path]:
    """List the notebooks, which may each have a folder, as in nbgrader."""
    found = [*folder.glob("source/*.ipynb"), *folder.glob("source/*/*.ipynb")]
    # Jupyter's checkpoints, and the files that macOS adds, start with a dot.
    return sorted(x for x in found if "." not in (x.name[0], x.parent.name[0]))


def _name_fault(name: str, others: list[str]) -> str:
    """Compare a name with ours, and with the other private ones."""
    if not edition.NAME.fullmatch(name):
        return f"The name {name!r} must be a number and words in lower case, as in 7-degrees."
    if name in others:
        return f"Two notebooks are called {name}. Keep one of the two."
    for taken in (*SOURCES, *others):
        if number(taken) == number(name) and taken != name:
            advice = f", or call it {taken} to replace that" if taken in SOURCES else ""
            return f"The name {name} has the number of {taken}. Give it another number{advice}."
    return ""


def _read(path: Path) -> NotebookNode | None:
    try:
        with warnings.catch_warnings(action="ignore"):  # of missing ids, which are supplied below
            notebook: NotebookNode = nbformat.reads(path.read_text("utf-8-sig"), as_version=4)
        assert all(isinstance(cell.source, str) and cell.cell_type for cell in notebook.cells)
    except Exception:  # a damaged file can fail in any number of ways
        return None
    if notebook.nbformat_minor < _FIRST_MINOR_WITH_IDS:
        for place, cell in enumerate(notebook.cells):
            cell.id = f"cell-{place + 1}"
    return notebook


def load(folder: Path) -> dict[str, NotebookNode]:
    """Return the private assignments by name. Raises ValueError, which lists every fault."""
    _refuse_if_public(folder)
    if not (paths := _notebooks(folder)):
        raise ValueError(
            f"There is no notebook in {folder / 'source'}. To start one, give NEW too, as in "
            "`make assignments PRIVATE=../my-course NEW=7-degrees`."
        )
    loaded, complaints = {}, []
    for place, path in enumerate(paths):
        notebook = _read(path)
        found = faults.of(notebook) if notebook else ["This is not a notebook that can be read."]
        if fault := _name_fault(path.stem, [other.stem for other in paths[:place]]):
            found.insert(0, fault)
        if found:
            complaints += [f"Mend {path}:", *(f"  {fault}" for fault in found)]
        elif notebook:
            loaded[path.stem] = cells.completed(notebook, path.stem)
    if complaints:
        raise ValueError("\n".join(complaints))
    return loaded


def _set_sources(sources: dict[str, Path]) -> None:
    SOURCES.clear()
    SOURCES.update(sorted(sources.items(), key=lambda item: int(number(item[0]))))
    out_of.cache_clear()
    blank.cache_clear()


@contextmanager
def using(folder: Path | None) -> Iterator[list[str]]:
    """Put the private assignments in `SOURCES` until the block ends, and yield their names.

    They are copied first, so that editing one cannot change a run that has begun.
    """
    if folder is None:
        yield []
        return
    notebooks, ours = load(folder), dict(SOURCES)
    with tempfile.TemporaryDirectory() as copies:
        paths = {name: Path(copies, f"{name}.ipynb") for name in notebooks}
        for name, path in paths.items():
            nbformat.write(notebooks[name], path)
        _set_sources(ours | paths)
        try:
            yield [name for name in SOURCES if name in paths]
        finally:
            _set_sources(ours)


def secrets_of(folder: Path | None) -> list[Path]:
    """List what the sandbox must hide, inside `using`. A notebook may be a link to elsewhere."""
    return [folder, *_notebooks(folder), *SOURCES.values()] if folder else []


def release(folder: Path) -> None:
    """Write the students' copies beside the private sources, and nowhere else."""
    ours = set(SOURCES)
    with using(folder) as names:
        (folder / "student").mkdir(exist_ok=True)
        for name in names:
            path = folder / "student" / f"{name}.ipynb"
            nbformat.write(for_students(name), path)
            print(f"Hand out {path}{' in place of ours' if name in ours else ''}.")


def start(folder: Path, name: str) -> None:
    """Copy our assignment of this name into the folder, or else a small one to build on."""
    _refuse_if_public(folder)
    others = {path.stem: path for path in _notebooks(folder)}
    if name in others:
        raise ValueError(f"{others[name]} is there already, and was left alone. Leave out NEW.")
    if fault := _name_fault(name, list(others)):
        raise ValueError(fault)
    notebook = nbformat.read(SOURCES.get(name, _STARTER), as_version=4)
    title = notebook.cells[0]
    title.source = title.source.replace("# Assignment N:", f"# Assignment {number(name)}:")
    path = folder / "source" / f"{name}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    print(f"Edit {path}, and then run `make check-assignments` with the same PRIVATE.")

"""Stop a run that needs a private folder, and was not given it."""

from collections.abc import Iterable
from pathlib import Path

from netldp_core.extras._writing import replacing

_RECORD = "private.txt"


def _recorded(marks: Path) -> set[str]:
    path = marks / _RECORD
    return set(path.read_text(encoding="utf-8-sig").split()) if path.exists() else set()


def check_marks(marks: Path, private: list[str]) -> None:
    """Refuse a folder of marks that has some for a private assignment which this run lacks."""
    if missing := sorted(_recorded(marks) - set(private)):
        raise ValueError(
            f"Nothing was written. {marks} has marks for your own {', '.join(missing)}, so give "
            f"the PRIVATE folder that holds it. If it is withdrawn, delete its line in "
            f"{marks / _RECORD}."
        )


def check_class(lacking: list[str], students: int) -> None:
    """Refuse a download that is mostly work on such assignments. One odd file stops nothing."""
    if 2 * len(lacking) > students:
        raise ValueError(
            f"Nothing was written. This is work on your own {', '.join(sorted(set(lacking)))}, so "
            "give the PRIVATE folder that holds it."
        )


def record(marks: Path, names: Iterable[str]) -> None:
    """Remember that these private assignments have marks here."""
    if every := sorted({*_recorded(marks), *names}):
        with replacing(marks / _RECORD) as draft:
            draft.write_text("".join(f"{name}\n" for name in every), encoding="utf-8")

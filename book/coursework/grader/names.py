"""Who handed a file in, and when, from the name that a course system gave it."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

_MOODLE = re.compile(r"(.+?)_(\d+)_assignsubmission_[a-z]+(?:_.*)?", re.DOTALL)
_BLACKBOARD = re.compile(r"(.+?)_attempt_(\d{4}(?:-\d\d){5})(_.+|\.txt)?", re.DOTALL)
_CANVAS = re.compile(
    r"(?:(?P<hidden>LATE_)?(?P<anon>anon)_(?P<alias>[A-Za-z0-9]{5})"
    r"|(?P<name>.+?)(?P<late>_LATE|[_-]late)?_(?P<id>[1-9]\d*))"
    r"_(?:(?P<upload>[1-9]\d*)_.+|(?:text|link)(?:\.html)?)",
    re.DOTALL,
)

# Canvas starts with a person's name. A file that starts with one of these was named by hand.
_TITLE = re.compile(
    r"(?i)(assignment|coursework|exercise|homework|hw|lab|project|ps|sheet|week)\d*"
)


@dataclass(frozen=True)
class Sender:
    """A student as one file names them. With no course system, the id is the name."""

    system: str
    id: str
    name: str
    attempt: str = ""  # later attempts sort later
    late: bool = False


def sender(name: str) -> Sender | None:
    """Read the name of one file or folder. Blackboard's id still has the assignment's title."""
    if found := _MOODLE.fullmatch(name):
        return Sender("Moodle", found[2], found[1])
    if found := _BLACKBOARD.fullmatch(name):
        return Sender("Blackboard", found[1], "", found[2])
    if (found := _CANVAS.fullmatch(name)) and not _TITLE.fullmatch(found["name"] or ""):
        late, upload = bool(found["late"] or found["hidden"]), (found["upload"] or "").zfill(20)
        return Sender(
            "Canvas", found["id"] or found["alias"], found["name"] or "anon", upload, late
        )
    return None


def words(name: str) -> tuple[str, ...]:
    """Split a person's name into its words, with no apostrophes, as in Moodle's file names."""
    plain = re.sub("['’`]", "", unicodedata.normalize("NFC", name))
    return tuple(re.findall(r"[^\W_]+", plain.casefold()))


def alike(first: str, second: str) -> bool:
    """Whether two names could be one: "Nowak, Łucja", "Łucja Nowak" and Canvas's "nowakłucja"."""
    shorter, longer = sorted((words(first), words(second)), key=len)
    if len(shorter) != 1:
        return bool(shorter) and sorted(shorter) == sorted(longer)
    return any("".join(longer[k:] + longer[:k]) == shorter[0] for k in range(len(longer)))


def is_receipt(name: str) -> bool:
    return bool((found := _BLACKBOARD.fullmatch(name)) and found[3] == ".txt")


def blackboard_users(senders: Iterable[Sender], receipts: dict[str, str]) -> dict[str, Sender]:
    """Split each `Title_user`, though both halves may hold underscores.

    A receipt settles it. Without one the user is what follows a title that some receipt has
    given, or else the last part. If that would make two people one, the title is only what their
    names share at the start.
    """
    fronts = {x.id: x for x in senders if x.system == "Blackboard"}
    users, titles = {}, set()
    for front in fronts:
        line = re.match(r"\W*[^:\n]+:\s*(.*?)\s*\(([^()\n]+)\)\s*$", receipts.get(front, ""), re.M)
        if line and front.endswith(f"_{line[2]}"):
            users[front] = replace(fronts[front], id=line[2], name=line[1])
            titles.add(front.removesuffix(line[2]))
    for front in fronts.keys() - users.keys():
        title, _, user = front.rpartition("_")
        if known := [x for x in titles if front.startswith(x)]:
            user = front.removeprefix(max(known, key=len))
        elif twins := [x for x in fronts if x != front and x.endswith(f"_{user}")]:
            while title and not all(x.startswith(f"{title}_") for x in twins):
                title = title.rpartition("_")[0]
            user = front.removeprefix(f"{title}_") if title else user
        users[front] = replace(fronts[front], id=user)
    return users

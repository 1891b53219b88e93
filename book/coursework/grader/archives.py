"""List the files of a download, as if every zip in it were a folder.

A member is never written under its own name, so no name can lead outside the working folder.
"""

import re
import tempfile
import unicodedata
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

MEGABYTE = 2**20
#: The most files, and the most megabytes of notebooks, that a zip may hold.
STUDENT_LIMITS, CLASS_LIMITS = (200, 100), (20_000, 4000)
_LARGEST_RECEIPT = MEGABYTE


@dataclass(frozen=True)
class File:
    """A file, by its names from the top of the download. Only files that we read have a path."""

    parts: tuple[str, ...]
    path: Path | None
    trouble: str = ""

    @property
    def label(self) -> str:
        return "/".join(self.parts)

    @property
    def suffix(self) -> str:
        return Path(self.parts[-1]).suffix.lower()


def may_be_notebook(name: str) -> bool:
    """Browsers and mail programs sometimes add an ending of their own."""
    return bool(re.search(r"(?i)\.ipynb(\.txt)?$|\.json$", name))


def _is_litter(parts: tuple[str, ...]) -> bool:
    """Moodle writes ". Name" for a person with one name, so that is no hidden file."""
    return any(re.match(r"\.(?! )|__MACOSX|Thumbs\.db$|desktop\.ini$", x) for x in parts)


def _name(member: zipfile.ZipInfo) -> str:
    """Some tools write names in UTF-8 without setting the flag that says so."""
    try:
        name = (
            member.filename
            if member.flag_bits & 0x800
            else member.filename.encode("cp437").decode()
        )
    except UnicodeError:
        name = member.filename
    return unicodedata.normalize("NFC", name.replace("\\", "/"))


def in_folder(folder: Path) -> list[File]:
    """List a folder's files, and also its empty subfolders, which may be students."""
    found = []
    for path in sorted(folder.rglob("*")):
        parts = tuple(unicodedata.normalize("NFC", x) for x in path.relative_to(folder).parts)
        if _is_litter(parts):
            continue
        if path.is_file():
            found.append(File(parts, path))
        elif path.is_dir() and all(_is_litter((x.name,)) for x in path.iterdir()):
            found.append(File((*parts, ""), None))
    return found


def in_zip(
    file: File, work: Path, is_class: Callable[[list[str]], bool]
) -> tuple[list[File], bool]:
    """List a zip's members, unpack those that we read, and say whether it held a class.

    Raises ValueError if it is damaged, locked, or over its limits.
    """
    found = []
    try:
        with zipfile.ZipFile(file.path or "") as archive:
            members = [(_name(x), x) for x in archive.infolist() if not _name(x).endswith("/")]
            whole = is_class([name for name, _ in members])
            most, megabytes = CLASS_LIMITS if whole else STUDENT_LIMITS
            if len(members) > most:
                raise ValueError(f"it holds more than {most:,} files")
            room = megabytes * MEGABYTE
            for name, member in members:
                parts = tuple(x for x in name.split("/") if x not in ("", "."))
                if ".." in parts or re.match(r"/|[A-Za-z]:/", name):
                    safe = (*file.parts, name.replace("/", "\\"))
                    found.append(File(safe, None, "its name leads out of the zip"))
                    continue
                if not parts or _is_litter(parts):
                    continue
                suffix, path = Path(name).suffix.lower(), None
                is_receipt = suffix == ".txt" and member.file_size < _LARGEST_RECEIPT
                if may_be_notebook(name) or (whole and (suffix == ".zip" or is_receipt)):
                    # The library never gives more bytes than the size that a member declares.
                    if (room := room - member.file_size) < 0:
                        raise ValueError(f"it would unpack to more than {megabytes:,} MB")
                    path = Path(tempfile.mkdtemp(dir=work), f"member{suffix}")
                    with archive.open(member) as source, path.open("wb") as target:
                        while piece := source.read(MEGABYTE):
                            target.write(piece)
                found.append(File((*file.parts, *parts), path))
    except ValueError:
        raise
    except Exception as error:  # each kind of compression has errors of its own
        raise ValueError(f"it is damaged or locked ({type(error).__name__}: {error})") from error
    return found, whole

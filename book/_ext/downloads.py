"""Make the wheel and the archive of notebooks that the site offers."""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from sphinx.application import Sphinx

ROOT = Path(__file__).resolve().parents[2]
BOOK = ROOT / "book"
_DATE = (1980, 1, 1, 0, 0, 0)  # a fixed date, so that two builds give the same bytes
_EPOCH = "315532800"


def _wheel(folder: Path) -> Path:
    """Build from a copy, since setuptools leaves files beside its sources, and reuses them."""
    with tempfile.TemporaryDirectory() as copy:
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "netldp_core", Path(copy, "netldp_core"), ignore=ignore)
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, copy)
        options = "-q", "--no-deps", "--no-build-isolation", "--no-index", "-w", str(folder)
        command = sys.executable, "-m", "pip", "wheel", *options, copy
        subprocess.run(command, check=True, env={**os.environ, "SOURCE_DATE_EPOCH": _EPOCH})
    (wheel,) = folder.glob("*.whl")
    return wheel


def make(folder: Path) -> None:
    """Write both into an emptied folder. Only the students' copies of the assignments go in."""
    shutil.rmtree(folder, ignore_errors=True)
    wheel = _wheel(folder)
    paths = {path.name: path for path in (wheel, ROOT / "LICENSE", ROOT / "LICENSE-TEXT")}
    for pattern in ("*.ipynb", "data/*.*", "results/*.py", "results/tables/*.csv"):
        paths |= {path.relative_to(BOOK).as_posix(): path for path in BOOK.glob(pattern)}
    paths |= {f"assignments/{x.name}": x for x in BOOK.glob("coursework/student/*.ipynb")}
    files = {name: path.read_bytes() for name, path in paths.items()}
    needs = f"./{wheel.name}[exercises,experiments,files,widgets]\nnetworkx\nscipy\n"
    files["requirements.txt"] = needs.encode()
    guide = (BOOK / "reference/downloads.md").read_text(encoding="utf-8")
    files["README.md"] = guide[guide.index("## On your own") : guide.index("## On paper")].encode()
    with zipfile.ZipFile(folder / "netldp-notebooks.zip", "w") as archive:
        for name, content in sorted(files.items()):
            entry = zipfile.ZipInfo(f"netldp-notebooks/{name}", _DATE)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("builder-inited", lambda _: make(BOOK / "downloads"))
    return {"parallel_read_safe": True}

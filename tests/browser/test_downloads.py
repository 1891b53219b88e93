"""What a reader takes away from the site, tried in an empty folder with a new environment."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest

from coursework.assignments import SOURCES

# Runs every notebook's imports, and the whole of those named.
TRIAL = """
import json, pathlib, sys, netldp_core
assert pathlib.Path(netldp_core.__file__).is_relative_to(sys.prefix)
for path in sorted(pathlib.Path().glob("*.ipynb")):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code, names = ["".join(c["source"]) for c in cells if c["cell_type"] == "code"], {}
    for source in code if path.name[:2] in sys.argv else code[:1]:
        exec(source, names)
"""


@pytest.fixture
def archive(root):
    (path,) = root.glob("_build/html/_downloads/*/netldp-notebooks.zip")
    with zipfile.ZipFile(path) as opened:
        yield opened


def test_it_holds_every_notebook_and_table_and_no_solution(archive, root):
    names = {name.removeprefix("netldp-notebooks/") for name in archive.namelist()}
    for pattern in ("*.ipynb", "results/tables/*.csv", "data/*.gz"):
        assert {
            p.relative_to(root / "book").as_posix() for p in root.glob(f"book/{pattern}")
        } <= names
    assert sum(name.startswith("assignments/") for name in names) == len(SOURCES)
    secret = re.compile(rb"BEGIN SOLUTION|BEGIN HIDDEN|Model answer\.|marking\.rng")
    assert [name for name in archive.namelist() if secret.search(archive.read(name))] == []
    (wheel,) = root.glob("_build/html/_downloads/*/*.whl")
    assert archive.read(f"netldp-notebooks/{wheel.name}") == wheel.read_bytes()


def test_its_chapters_run_in_an_empty_folder(archive, root, tmp_path):
    archive.extractall(tmp_path)
    venv.create(tmp_path / "new")
    scripts = sysconfig.get_path("scripts", "venv", {"base": str(tmp_path / "new")})
    python = shutil.which("python", path=scripts)
    pip = sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-compile"
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | {"MPLBACKEND": "Agg"}
    for command in (
        [*pip, "-r", "requirements.txt", "-c", root / "requirements.txt"],
        [python, "-c", TRIAL, "03", "15", "la"],  # these use the data, the results and the sliders
    ):
        subprocess.run(command, cwd=tmp_path / "netldp-notebooks", env=environment, check=True)

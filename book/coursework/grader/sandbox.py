"""Start the worker where it can see little and change nothing, with bubblewrap.

The sandbox starts empty, and is shown only the system's programs, Python, `netldp_core` and the
tests' helpers, all read-only. It has no network, and its only files live in memory and go with it.
"""

import os
import platform
import re
import shutil
import site
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import netldp_core
from coursework.assignments import FOLDER
from coursework.grader.archives import MEGABYTE
from coursework.grader.limits import Limits

_CORE = Path(netldp_core.__file__).parent
_SYSTEM = "/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64"
_SYSTEM_SETTINGS = "/etc/alternatives", "/etc/fonts", "/etc/ld.so.cache"
_PARTS_OF_PYTHON = "bin", "lib", "lib64", "pyvenv.cfg"
_OUR_CODE = "/grader"
_HOME = "/tmp/notebook"
_SHARED_MEGABYTES = 4  # enough for the locks of `multiprocessing`
_NOBODY = 65534
_FIRST_LINUX_TO_COUNT_BY_NAMESPACE = 5, 14
_PROBE_SECONDS = 120

# Nothing else of the lecturer's environment is passed on: it may hold the seed, or passwords.
_INHERITED = "LD_LIBRARY_PATH", "OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "SYSTEMROOT", "COMSPEC"
_FIXED = {
    # Idle threads of linear algebra spin, and would use up a student's processor time.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "MALLOC_ARENA_MAX": "1",  # or each thread would reserve 64 MB of the memory allowed
    "MPLBACKEND": "Agg",
    "NETLDP_QUIET": "1",
    # `!pip install` ends at once, and changes nothing even where there is no sandbox.
    "PIP_DRY_RUN": "1",
    "PIP_NO_INDEX": "1",
    "PYTHONBREAKPOINT": "0",  # a forgotten breakpoint() would end the function that holds it
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
}


def _user_libraries() -> list[str]:
    folder = site.getusersitepackages()
    return [folder] if folder in sys.path else []


def _show(path: str | Path, place: str | Path | None = None) -> list[str]:
    """Show a path read-only. Its parents are made first, so that any user may pass through them."""
    place = Path(place or path)
    return ["--dir", str(place.parent), "--ro-bind-try", str(path), str(place)]


def _cover(path: Path) -> list[str]:
    """Hide a private path that lies among the system's files, as /usr/src/course does."""
    is_shown = any(Path(top).resolve() in path.parents for top in _SYSTEM)
    if not (is_shown and path.exists()):
        return []
    return ["--tmpfs", str(path)] if path.is_dir() else ["--ro-bind", os.devnull, str(path)]


def _file_system(private: Iterable[Path], limits: Limits) -> list[str]:
    options = ["--proc", "/proc", "--dev", "/dev"]
    for folder, megabytes in [("/tmp", limits.disk_megabytes), ("/dev/shm", _SHARED_MEGABYTES)]:
        options += ["--perms", "1777", "--size", str(megabytes * MEGABYTE), "--tmpfs", folder]
    options += ["--perms", "0777", "--dir", _HOME]
    for path in (*_SYSTEM, *_SYSTEM_SETTINGS):
        options += _show(path)

    paths = {path.resolve() for path in private}
    outermost = sorted(path for path in paths if _cover(path))
    outermost = [path for path in outermost if not set(outermost) & set(path.parents)]
    for covered in outermost:
        options += _cover(covered)

    for prefix in sorted({sys.prefix, sys.base_prefix} - {"/usr"}):
        for part in _PARTS_OF_PYTHON:
            options += _show(Path(prefix, part))
    for folder in _user_libraries():
        options += _show(folder)
    options += _show(_CORE, f"{_OUR_CODE}/netldp_core")
    for name in ("marking.py", "worker"):
        options += _show(FOLDER / name, f"{_OUR_CODE}/coursework/{name}")

    for place in ("/", "/dev", *(path for path in outermost if path.is_dir())):
        options += ["--remount-ro", str(place)]
    return options


@dataclass(frozen=True)
class Sandbox:
    """How the worker is started on this machine. `find_sandbox` makes the best that works."""

    program: str = ""  # bubblewrap's path, or nothing if there is no sandbox
    leaves_root: bool = False
    private: tuple[Path, ...] = ()
    why_not: str = ""

    @property
    def counts_own_processes(self) -> bool:
        """Whether Linux can hold the sandbox's processes to a limit, apart from any others."""
        version = tuple(map(int, re.findall(r"\d+", platform.release())[:2]))
        return bool(self.program) and version >= _FIRST_LINUX_TO_COUNT_BY_NAMESPACE

    @property
    def announcement(self) -> str:
        if self.program:
            return "Each notebook runs in a sandbox."
        return (
            f"NO SANDBOX, since {self.why_not}. Students' code can read and change whatever you "
            "can: see the book's page on grading."
        )

    def command(self, arguments: list[str], limits: Limits) -> list[str]:
        """Return the command that runs Python with these arguments."""
        python = [sys.executable, *arguments]
        if not self.program:
            return python
        apart = ["--unshare-ipc", "--unshare-net", "--unshare-pid", "--unshare-uts"]
        apart += ["--die-with-parent", "--new-session", "--cap-drop", "ALL"]
        files = [*_file_system(self.private, limits), "--chdir", _HOME]
        # With namespaces of its own, a notebook could mount itself a larger disk.
        own_user = ["--unshare-user", "--disable-userns"]
        if not self.leaves_root:
            return [self.program, *apart, *files, *own_user, "--", *python]

        # Linux puts no limit on root's processes. So root lays out the files, which may lie in its
        # own home, and then the user "nobody" makes a second sandbox inside the first.
        may_switch = ["--cap-add", "CAP_SETUID", "--cap-add", "CAP_SETGID"]
        switch = ["setpriv", f"--reuid={_NOBODY}", f"--regid={_NOBODY}", "--clear-groups"]
        inner = [self.program, *own_user, "--dev-bind", "/", "/", "--", *python]
        return [self.program, *apart, *may_switch, *files, "--", *switch, "--inh-caps=-all", *inner]

    def environment(self, folder: str) -> dict[str, str]:
        """Return the worker's variables. With no sandbox, `folder` serves as its home."""
        home = _HOME if self.program else folder
        code = [_OUR_CODE] if self.program else [str(FOLDER.parent), str(_CORE.parent)]
        programs = os.defpath if self.program else os.environ.get("PATH", os.defpath)
        return {
            **{name: os.environ[name] for name in _INHERITED if name in os.environ},
            **_FIXED,
            **dict.fromkeys(["HOME", "USERPROFILE", "TMPDIR", "TEMP"], home),
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), programs]),
            "PYTHONPATH": os.pathsep.join([*code, *_user_libraries()]),
        }


def _complaint(sandbox: Sandbox) -> str:
    """Try a sandbox, and return what went wrong, if anything did."""
    trial = "import coursework.marking, coursework.worker.guard"
    try:
        done = subprocess.run(
            sandbox.command(["-c", trial], Limits()),
            env=sandbox.environment(""),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PROBE_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return type(error).__name__
    if done.returncode == 0:
        return ""
    lines = done.stderr.decode(errors="replace").strip().splitlines()
    return lines[-1] if lines else f"exit status {done.returncode}"


def find_sandbox(private: Iterable[Path] = ()) -> Sandbox:
    """Return a sandbox that has been seen to work here, or else none, with the reason.

    The project, the home folder and the paths in `private` are hidden wherever they lie.
    """
    if sys.platform != "linux":
        return Sandbox(why_not="bubblewrap runs only on Linux")
    program = shutil.which("bwrap")
    if program is None:
        return Sandbox(why_not="bubblewrap is not installed")
    hidden = (FOLDER.parents[1], Path(os.path.expanduser("~")), *private)
    for leaves_root in [True, False] if os.geteuid() == 0 else [False]:
        sandbox = Sandbox(program, leaves_root, hidden)
        if not (complaint := _complaint(sandbox)):
            return sandbox
    return Sandbox(why_not=f"bubblewrap does not work here ({complaint})")

"""One life of the worker: start it, send it cells, hold it to the limits, and end it."""

import json
import os
import secrets
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from threading import Event, Thread
from typing import Any, Self

import psutil

from coursework.grader.limits import Limits
from coursework.grader.meter import Usage, family, measure
from coursework.grader.sandbox import Sandbox

Message = dict[str, Any]
_POLL_SECONDS = 0.1
_LONGEST_LINE = 2**20  # bytes
_SECONDS_TO_START = 120  # loading the libraries is not charged to the student
# A Python that dies with this share of its memory taken has most likely died for want of more.
_NEARLY_FULL = 0.9


class Stopped(Exception):
    """The worker gave no reply, and is of no more use. `Limits.explain` knows the cause."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


@dataclass(frozen=True)
class Conditions:
    """All that the notebooks of one run have in common."""

    seed: str
    limits: Limits
    sandbox: Sandbox
    interrupted: Event = field(default_factory=Event)


class Session:
    """Use it in a `with` block, which leaves no process behind."""

    def __init__(self, conditions: Conditions, setup: Message) -> None:
        self._conditions, self._setup = conditions, setup
        self._last_words = b""
        self.usage = Usage()
        self._threads_at_start = 0

    def __enter__(self) -> Self:
        sandbox, limits = self._conditions.sandbox, self._conditions.limits
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        # In a group of its own it is spared the lecturer's Ctrl-C, which would pass for a crash.
        self._process = subprocess.Popen(
            sandbox.command(["-m", "coursework.worker"], limits),
            env=sandbox.environment(self._folder.name),
            cwd=self._folder.name,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._watched = psutil.Process(self._process.pid)
        given = asdict(limits) | {"counts_own_processes": sandbox.counts_own_processes}
        try:
            self._ask(self._setup | {"limits": given}, Limits(seconds=_SECONDS_TO_START))
        except Stopped as stop:
            self.__exit__()
            # No student's code has run, so this must not become anybody's mark.
            why = self._last_words.decode(errors="replace").strip() or stop.cause
            raise OSError(f"Python could not be started for a notebook: {why}") from None
        except BaseException:
            self.__exit__()
            raise
        self._threads_at_start = self.usage.threads
        return self

    def __exit__(self, *_: object) -> None:
        processes = family(self._watched)
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        for process in processes:
            with suppress(psutil.Error):
                process.kill()
        self._process.wait()
        self._courier.join(timeout=1)
        # With no sandbox a process can outlive us and hold a pipe, and closing it would then hang.
        if not self._courier.is_alive():
            with suppress(OSError):
                self._process.__exit__(None, None, None)
        self._folder.cleanup()

    def ask(self, request: Message) -> Message:
        """Have a cell run, and return the worker's reply. Raises `Stopped` if there is none."""
        limits = self._conditions.limits
        # The threads at the start are the sandbox's, but for the worker's one.
        allowed = limits.processes + self._threads_at_start - 1
        return self._ask(request, replace(limits, processes=allowed))

    def _exchange(self, request: Message, replies: list[Message]) -> None:
        """Send a request, and wait for the line that has its token. Any other line is noise."""
        assert self._process.stdin
        assert self._process.stdout
        token = secrets.token_hex(16)
        with suppress(OSError):  # if it has died, what it said is still worth reading
            self._process.stdin.write(json.dumps(request | {"token": token}).encode() + b"\n")
            self._process.stdin.flush()
        while line := self._process.stdout.readline(_LONGEST_LINE):
            if line.startswith(token.encode()):
                with suppress(ValueError):
                    replies.append(json.loads(line[len(token) :]))
                return
            self._last_words = line.strip() or self._last_words

    def _ask(self, request: Message, limits: Limits) -> Message:
        replies: list[Message] = []
        self._courier = Thread(target=self._exchange, args=(request, replies), daemon=True)
        self._courier.start()
        worked = waited = 0.0
        while True:
            self._courier.join(_POLL_SECONDS)
            if self._conditions.interrupted.is_set():
                raise CancelledError
            is_over = not self._courier.is_alive() or self._has_died()
            if is_over and not replies:
                is_full = self.usage.reserved_megabytes > _NEARLY_FULL * limits.memory_megabytes
                raise Stopped("memory" if is_full else "crash")

            before, self.usage = self.usage, measure(self._watched)
            if self.usage.megabytes > limits.memory_megabytes:
                raise Stopped("memory")
            if self.usage.threads > limits.processes:
                raise Stopped("processes")
            if replies:
                if not isinstance(replies[0], dict):
                    raise Stopped("crash")
                return replies[0]

            worked += max(self.usage.seconds - before.seconds, 0)
            if self.usage.seconds <= before.seconds and not self.usage.wants_to_run:
                waited += _POLL_SECONDS
            if worked > limits.seconds:
                raise Stopped("time")
            if waited > limits.seconds:
                raise Stopped("waiting")

    def _has_died(self) -> bool:
        """Notice a death even if some child of the worker keeps the channel open."""
        if self._process.poll() is None:
            return False
        self._courier.join(_POLL_SECONDS)  # for its last words
        return True

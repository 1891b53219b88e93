"""The limits that the operating system enforces at once. The grader's meter watches the totals."""

import math
import sys
import time
from contextlib import suppress
from typing import Any

_MEGABYTE = 2**20
# The grader stops a cell long before this many times its limit, unless the grader has been killed.
_ORPHANS_ALLOWANCE = 5


def _lower(name: str, value: int, *, for_good: bool = True) -> None:
    if sys.platform == "win32":
        return
    import resource

    kind = getattr(resource, name)
    _, ceiling = resource.getrlimit(kind)
    with suppress(ValueError):  # the limit is lower already
        resource.setrlimit(kind, (value, value if for_good else ceiling))


def confine(limits: dict[str, Any]) -> None:
    _lower("RLIMIT_CORE", 0)
    _lower("RLIMIT_FSIZE", limits["disk_megabytes"] * _MEGABYTE)
    if sys.platform == "linux":  # macOS reserves far more addresses than it uses
        _lower("RLIMIT_AS", limits["memory_megabytes"] * _MEGABYTE)
    if limits["counts_own_processes"]:  # elsewhere the limit would count the lecturer's too
        _lower("RLIMIT_NPROC", limits["processes"])


def renew_time(limits: dict[str, Any]) -> None:
    """See that an endless loop ends even if nobody is left to stop it."""
    allowed = time.process_time() + _ORPHANS_ALLOWANCE * limits["seconds"]
    _lower("RLIMIT_CPU", math.ceil(allowed), for_good=False)

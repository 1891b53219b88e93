"""Measure what the worker uses, with every process that it starts. A busy machine adds nothing."""

from contextlib import suppress
from dataclasses import dataclass

import psutil

from coursework.grader.archives import MEGABYTE


@dataclass
class Usage:
    seconds: float = 0  # of processor time
    megabytes: float = 0  # in use, by all the processes together
    reserved_megabytes: float = 0  # by the largest process, which is what Linux limits
    threads: int = 0
    wants_to_run: bool = False  # so any wait is the machine's doing


def family(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def measure(worker: psutil.Process) -> Usage:
    usage = Usage()
    for process in family(worker):
        with suppress(psutil.Error), process.oneshot():  # it may have ended meanwhile
            times, memory = process.cpu_times(), process.memory_info()
            usage.seconds += times.user + times.system
            usage.seconds += times.children_user + times.children_system
            usage.megabytes += memory.rss / MEGABYTE
            usage.threads += process.num_threads()
            # Other systems reserve addresses freely, and call a sleeping process "running".
            reserved = memory.vms if psutil.LINUX else memory.rss
            usage.reserved_megabytes = max(usage.reserved_megabytes, reserved / MEGABYTE)
            if psutil.LINUX:
                busy = psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP
                usage.wants_to_run |= process.status() in busy
    return usage

"""What a notebook may use, and how a student is told."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """The first cell of every assignment states these defaults, and a test holds it to them."""

    seconds: int = 60  # of processor time for one cell, and as many of waiting
    memory_megabytes: int = 2000
    processes: int = 64  # threads count too
    disk_megabytes: int = 100

    def __str__(self) -> str:
        return (
            f"Each cell may use {self.seconds} s of processor time, and wait for as long. "
            f"The notebook may use {self.memory_megabytes:,} MB of memory, "
            f"{self.processes} processes or threads and {self.disk_megabytes:,} MB of files, "
            "and has no network."
        )

    def explain(self, cause: str) -> str:
        """Say why a cell was stopped."""
        return {
            "time": f"It did not finish in {self.seconds} s of processor time.",
            "waiting": f"It did not finish, and had waited for {self.seconds} s.",
            "memory": f"It needed more than {self.memory_megabytes:,} MB of memory.",
            "processes": f"It needed more than {self.processes} processes or threads.",
            "disk": f"It wrote more than {self.disk_megabytes:,} MB of files.",
            "exit": "It called exit().",
            "broken": "It left IPython unable to run other cells.",
            "crash": "It crashed Python.",
        }[cause]

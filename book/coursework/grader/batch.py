"""Run a class's notebooks side by side, and keep each result as soon as it is known."""

from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path

from joblib import cpu_count

from coursework.grader import store
from coursework.grader.execution import Outcome, Program, execute
from coursework.grader.session import Conditions

_PATIENCE_SECONDS = 0.5  # on Windows, Ctrl-C cannot break a wait that has no end


def run_all(
    programs: Sequence[Program], conditions: Conditions, folder: Path, jobs: int
) -> Generator[tuple[int, list[Outcome], bool], None, None]:
    """Yield each program's place, its outcomes, and whether they were kept from an earlier run.

    With `jobs` 0, one notebook runs on each core. Closing the iterator stops the notebooks that
    are running, and keeps nothing of them.
    """
    waiting: dict[str, list[int]] = {}
    for place, program in enumerate(programs):
        key = store.key_of(program, conditions)
        if (kept := store.load(folder, key, program)) is not None:
            yield place, kept, True
        else:
            waiting.setdefault(key, []).append(place)

    def run(key: str) -> list[Outcome]:
        outcomes = execute(programs[waiting[key][0]], conditions)
        store.save(folder, key, outcomes)
        return outcomes

    # Threads are enough, since each only waits for a process of its own.
    pool = ThreadPoolExecutor(jobs or cpu_count())
    try:
        running = {pool.submit(run, key): key for key in waiting}
        while running:
            for future in wait(running, _PATIENCE_SECONDS, FIRST_COMPLETED).done:
                for place in waiting[running.pop(future)]:
                    yield place, future.result(), False
    finally:
        conditions.interrupted.set()
        pool.shutdown(cancel_futures=True)

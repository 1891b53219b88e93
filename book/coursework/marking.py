"""What the hidden tests share. A student's code can read this file, so it holds no secret."""

import os
import tracemalloc
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from pathlib import Path
from sys import gettrace, settrace
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import netldp_core as nl

# The chance that one statistical check fails a correct answer. No test makes over 100 checks.
FALSE_FAILURE = 1e-6
_CORE = str(Path(nl.__file__).parent)
_IMPORT_HOOK = str(Path(_CORE, "_old_paths"))  # every import passes through it, of any library
# Loading these takes up to a second, so it is left to the assignments that need them.
_LIBRARIES = {"fits": "scipy.special", "independent": "scipy.stats"}
_FIRMS, _FIRMS_TO_PASS, _OWN_FIRMS_TO_PASS = 20, 12, 3

#: The grader sets this while a test runs. The seed itself never reaches a student's process.
seed_digest: int | None = None


def libraries_for(helpers: Iterable[str]) -> set[str]:
    """Name the libraries that these functions of ours will import when they are called."""
    return {_LIBRARIES[name] for name in helpers if name in _LIBRARIES}


def digest(text: str) -> int:
    return zlib.crc32(text.encode())


def rng(purpose: str) -> np.random.Generator:
    """Return a generator that depends on the course's seed, and differs from test to test."""
    if seed_digest is not None:
        return np.random.default_rng([seed_digest, digest(purpose)])
    seed = os.environ.get("COURSE_SEED")
    if not seed:
        raise RuntimeError("Outside `make grade`, set the environment variable COURSE_SEED.")
    return np.random.default_rng([digest(seed), digest(purpose)])


def _fixed(purpose: str, number: int) -> np.random.Generator:
    return np.random.default_rng([digest(purpose), number, 0])


def draws(purpose: str, count: int = 20) -> Iterator[np.random.Generator]:
    """Yield generators for a test's cases: `count` that are the same in every course, then its own.

    The fixed cases catch mistakes, so that a wrong answer's mark does not depend on the seed. The
    last catches an answer that has merely learnt them.
    """
    yield from (_fixed(purpose, number) for number in range(count))
    yield rng(purpose)


def own(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a student's function, and fail if it runs any of the package's code, by any name."""
    borrowed = []

    # A tracer that returns None hears only of calls to Python, and so costs a loop little.
    def watch(frame: FrameType, _event: str, _argument: object) -> None:
        file = frame.f_code.co_filename
        if file.startswith(_CORE) and not file.startswith(_IMPORT_HOOK):
            borrowed.append(frame.f_code.co_name)

    earlier = gettrace()
    settrace(watch)
    try:
        result = function(*arguments)
    finally:
        settrace(earlier)
    if borrowed:
        raise AssertionError(f"Write this yourself: it calls netldp_core's {borrowed[0]}.")
    return result


def lines_run(function: Callable[..., Any], *arguments: Any) -> int:
    """Count the lines of Python that a call runs outside NumPy. This sees a loop with no clock."""
    count = 0

    def trace(frame: FrameType, event: str, _: object) -> Any:
        nonlocal count
        count += event == "line"
        return None if "numpy" in frame.f_code.co_filename else trace

    earlier = gettrace()
    settrace(trace)
    try:
        function(*arguments)
    finally:
        settrace(earlier)
    return count


def peak_bytes(function: Callable[..., Any], *arguments: Any) -> int:
    """Return the most memory that a call holds at once."""
    tracemalloc.start()
    try:
        function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def fits(counts: ArrayLike, weights: ArrayLike) -> bool:
    """Whether every count passes an exact binomial test, against a law given up to a factor."""
    from scipy.special import bdtr, bdtrc  # the binomial law's two tails

    observed, law = np.asarray(counts), np.divide(weights, np.sum(np.asarray(weights)))
    total = observed.sum()
    tails = np.minimum(bdtr(observed, total, law), bdtrc(observed - 1, total, law))
    return bool(tails.min() > FALSE_FAILURE / (2 * len(law)))


def independent(first: NDArray[Any], second: NDArray[Any]) -> bool:
    """Whether two series of bits, neither of them constant, pass Fisher's exact test."""
    from scipy.stats import fisher_exact

    table = np.bincount(2 * first + second, minlength=4).reshape(2, 2)
    return bool(first.std() and second.std() and fisher_exact(table).pvalue > FALSE_FAILURE)


def same(found: Any, wanted: Any, ranges: Mapping[Any, tuple[float, float]]) -> bool:
    """Whether two SymPy expressions agree at random points. A symbol's default range is small."""
    symbols = sorted(wanted.free_symbols, key=str)
    points = [
        {x: stream.uniform(*ranges.get(x, (0.1, 0.3))) for x in symbols}
        for stream in draws(str(wanted))
    ]
    return all(np.isclose(float(found.subs(p) / wanted.subs(p)), 1, rtol=1e-6) for p in points)


def table_of_scores(x: NDArray[Any]) -> Callable[[int, int], NDArray[np.float64]]:
    """Return the squared CUSUMs of one series, as a function that `own` will not object to."""

    def score(start: int, stop: int) -> NDArray[np.float64]:
        assert 0 <= start <= stop - 2 <= len(x) - 2, f"({start}, {stop}) is no window with a split."
        window, left = x[start:stop], np.arange(1, stop - start)
        sums = np.cumsum(window - window.mean())[:-1]
        return np.asarray(sums**2 * len(window) / (left * (len(window) - left)))

    return score


def firm(changes: list[int], stream: np.random.Generator) -> NDArray[np.bool_]:
    """Draw the project's firm. The notebook's own simulator is the student's to change."""
    chances = [[0.06, 0.01], [0.01, 0.06]]
    means = [nl.block_mean(stream.permutation(60) % 2, chances) for _ in range(len(changes) + 1)]
    return nl.UndirectedModel(means, change_points=changes, length=240).sample(rng=stream)


def _is_right(
    analyse: Callable[..., Any], width: int, count: int, stream: np.random.Generator
) -> bool:
    slack = np.sort(stream.integers(241 - 70 * (count + 1), size=count))
    truth = (70 * np.arange(1, count + 1) + slack).tolist()
    bins = firm(truth, stream).reshape(-1, width, 60, 60).any(axis=1)
    reports = nl.randomised_response(bins, 60 / (240 // width), rng=stream)
    found = np.sort(analyse(reports, stream.spawn(1)[0]))
    return len(found) == count and bool((abs(found - truth) <= 8).all())


def _count(verdicts: Iterable[bool], enough: int) -> int:
    """Count the successes, and draw no more verdicts once there are enough."""
    return len(list(islice(filter(None, verdicts), enough)))


@cache
def firms_right(analyse: Callable[..., Any], width: int, count: int, enough: int = _FIRMS) -> int:
    """Of 20 firms with that many changes, count those for which the analysis is right.

    The firms are the same in every course, or a middling method would pass by the luck of the seed.
    It scores 0 if it has merely learnt them, and is right for under 3 of the course's own 20.
    Counting stops at `enough`, which spares a slow method's time.
    """
    purpose = f"firms with {count}"
    fixed = (_is_right(analyse, width, count, _fixed(purpose, k)) for k in range(_FIRMS))
    right = _count(fixed, enough)
    stream = rng(purpose)
    if right < _FIRMS_TO_PASS:
        return right
    fresh = (_is_right(analyse, width, count, stream) for _ in range(_FIRMS))
    return right if _count(fresh, _OWN_FIRMS_TO_PASS) == _OWN_FIRMS_TO_PASS else 0

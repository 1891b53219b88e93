"""Libraries that only some of the package needs."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing(user: str, extra: str) -> Iterator[None]:
    """Turn a failed import into advice on the extra to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"{user} needs {error.name}. In the project's folder: pip install '.[{extra}]'"
        ) from error

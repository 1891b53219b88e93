"""IPython with no screen, so that a notebook's magics and `!` commands still work."""

from typing import NoReturn

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

_INSTALLERS = "pip", "conda", "mamba", "micromamba", "uv"


class _Shell(InteractiveShell):
    def ask_exit(self) -> NoReturn:
        """End the cell that called `exit()`, and not the notebook."""
        raise SystemExit

    def enable_gui(self, gui: object = None) -> None:
        """Accept `%matplotlib`. No figure is shown, so it needs no event loop."""

    def showtraceback(self, *_: object, **__: object) -> None:
        """Save the time of formatting what nobody would see."""


def _install_nothing(_line: str) -> None:
    """Stand in for `%pip`, which students need on Colab. Here the libraries are in place."""


def start_shell() -> InteractiveShell:
    config = Config()
    config.HistoryManager.enabled = False
    config.InteractiveShell.cache_size = 0  # or each cell's last value would stay in memory
    shell = _Shell.instance(config=config)
    for name in _INSTALLERS:
        shell.register_magic_function(_install_nothing, magic_name=name)
    return shell

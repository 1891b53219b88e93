"""Sliders over a figure, in Jupyter and in static HTML alike. Needs the `widgets` extra."""

import base64
import inspect
import io
import itertools
import json
import numbers
import os
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

from netldp_core import _checks

with _checks.importing(__name__, "widgets"):
    import ipywidgets
    import matplotlib.pyplot as plt
    from matplotlib.figure import Figure
    from PIL import Image

__all__ = ["explore"]

_SCRIPT = """
{
  const root = document.currentScript.parentElement;
  const sliders = [...root.querySelectorAll("input")];
  const show = () => {
    for (const slider of sliders) {
      const text = JSON.parse(slider.dataset.values)[slider.value];
      slider.nextElementSibling.textContent = text;
      slider.setAttribute("aria-valuetext", text);
    }
    const chosen = sliders.map((slider) => slider.value).join();
    for (const frame of root.querySelectorAll("img")) frame.hidden = frame.dataset.at !== chosen;
  };
  root.addEventListener("input", show);
  show();
}
"""


def _label(name: str) -> str:
    """Turn `level_alpha` into "level α"."""

    def greek(word: str) -> str:
        try:
            case = "CAPITAL" if word.istitle() else "SMALL"
            return unicodedata.lookup(f"GREEK {case} LETTER {word.upper()}")
        except KeyError:
            return word

    return " ".join(map(greek, name.split("_")))


def _text(value: object) -> str:
    rounded = isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)
    return f"{value:.6g}" if rounded else str(value)


@dataclass(frozen=True, eq=False)
class Explorer:
    """What `explore` returns. It shows itself as the last line of a cell."""

    _draw: Callable[..., Figure]
    _grids: Mapping[str, tuple[Any, ...]]
    _start: tuple[int, ...]

    def __repr__(self) -> str:
        return f"Explorer({', '.join(self._grids)})"

    def _values(self, position: tuple[int, ...]) -> dict[str, Any]:
        return {
            name: grid[k] for (name, grid), k in zip(self._grids.items(), position, strict=True)
        }

    def _png(self, position: tuple[int, ...]) -> str:
        figure = self._draw(**self._values(position))
        if not isinstance(figure, Figure):
            raise TypeError(f"draw must return a Matplotlib Figure, got {type(figure).__name__}.")
        plt.close(figure)
        full, small = io.BytesIO(), io.BytesIO()
        figure.savefig(full, format="png")
        # A page holds dozens of frames, and a palette makes each about a third of the size.
        picture = Image.open(full).convert("RGB")
        picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(small, format="png")
        return base64.b64encode(small.getvalue()).decode()

    def _image(self, position: tuple[int, ...], png: str, *, hidden: bool = False) -> str:
        settings = ", ".join(f"{_label(k)} = {_text(v)}" for k, v in self._values(position).items())
        subject = " ".join((self._draw.__doc__ or "Figure.").split())
        return (
            f'<img data-at="{",".join(map(str, position))}" {"hidden " * hidden}'
            f'alt="{escape(f"{subject} ({settings})")}" style="max-width: 100%" '
            f'src="data:image/png;base64,{png}">'
        )

    def _static(self) -> str:
        controls = [
            f"<label><span>{escape(_label(name))}</span>"
            f'<input type="range" min="0" max="{len(grid) - 1}" value="{start}" '
            f'aria-label="{escape(_label(name))}" '
            f'data-values="{escape(json.dumps([_text(value) for value in grid]))}">'
            f"<output>{escape(_text(grid[start]))}</output></label>"
            for (name, grid), start in zip(self._grids.items(), self._start, strict=True)
        ]
        frames = [
            self._image(position, self._png(position), hidden=position != self._start)
            for position in itertools.product(*(range(len(g)) for g in self._grids.values()))
        ]
        return f'<div class="explorer">{"".join(controls + frames)}<script>{_SCRIPT}</script></div>'

    def _live(self, png: str) -> Any:
        sliders = [
            ipywidgets.SelectionSlider(
                options=[(_text(value), k) for k, value in enumerate(grid)],
                value=start,
                description=_label(name),
                continuous_update=False,
                style={"description_width": "initial"},
                layout={"width": "28em", "max_width": "100%"},
            )
            for (name, grid), start in zip(self._grids.items(), self._start, strict=True)
        ]
        picture = ipywidgets.HTML(self._image(self._start, png))

        def redraw(_: object) -> None:
            position = tuple(slider.value for slider in sliders)
            try:
                picture.value = self._image(position, self._png(position))
            except Exception as error:  # Jupyter would hide it, and leave the old figure standing
                picture.value = f"<pre>{escape(f'{type(error).__name__}: {error}')}</pre>"

        for slider in sliders:
            slider.observe(redraw, names="value")
        return ipywidgets.VBox([*sliders, picture])

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        png = self._png(self._start)
        still = {"text/plain": repr(self), "image/png": png}
        if os.environ.get("NETLDP_STATIC_EXPLORERS") == "1":
            return {**still, "text/html": self._static()}
        return {**self._live(png)._repr_mimebundle_(), **still}


def explore(draw: Callable[..., Figure], **grids: Iterable[Any]) -> Explorer:
    """Put a slider on each argument of a function that draws a figure.

    In Jupyter the sliders are ipywidgets, and each move draws afresh. With the environment
    variable NETLDP_STATIC_EXPLORERS=1, which the book's build sets, every combination is drawn
    beforehand and the sliders need no kernel.

    Parameters
    ----------
    draw : function
        Takes one keyword argument for each grid and returns a Matplotlib Figure. Its defaults
        say where the sliders start, and its docstring is the picture's alternative text.
    **grids : iterables
        The values of each slider. The name is its label: `level_alpha` shows as "level α".

    Examples
    --------
    >>> def draw(slope=2):
    ...     "A line through the origin."
    ...     figure, axes = plt.subplots()
    ...     axes.plot([0, 1], [0, slope])
    ...     return figure
    >>> explore(draw, slope=[1, 2, 3])
    Explorer(slope)
    """
    if not grids:
        raise ValueError("explore needs at least one grid, as in explore(draw, alpha=[0.5, 1]).")
    signature = inspect.signature(draw)
    try:
        signature.bind(**grids)
    except TypeError as error:
        raise TypeError(f"The grids do not match the arguments of draw: {error}.") from error
    values, start = {}, []
    for name, given in grids.items():
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise TypeError(f"{name} must be a list of values for its slider, got {given!r}.")
        grid = values[name] = tuple(given)
        if not grid:
            raise ValueError(f"{name} must have at least one value.")
        parameter = signature.parameters.get(name)
        default = parameter.default if parameter else inspect.Parameter.empty
        texts = [_text(value) for value in grid]  # so that 0.3 finds 0.30000000000000004
        if default is not inspect.Parameter.empty and _text(default) not in texts:
            raise ValueError(f"draw's default {name}={default!r} is not in its grid. Add it there.")
        start.append(0 if default is inspect.Parameter.empty else texts.index(_text(default)))
    return Explorer(draw, values, tuple(start))

"""Figures that need no display, and in which users' text stays text."""

import contextlib
import logging
import warnings
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from ..formats.files import PICTURE_SUFFIXES, PathLike, expect_suffix, replacing

FRAME_DPI = 90  # of an environment's pictures
_CHINESE_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans SC", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC", "SimHei"),
    *("Noto Sans CJK JP", "WenQuanYi Micro Hei", "WenQuanYi Zen Hei", "Hiragino Sans GB", "Droid Sans Fallback"),
)


def new_figure(width: float, height: float, dpi: int = 130) -> Figure:
    figure = Figure((width, height), dpi=dpi, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def frame_inches(inches: tuple[float, float]) -> tuple[float, float]:
    """Video codecs need an even number of pixels."""
    width, height = ((2 * round(side * FRAME_DPI / 2) + 0.01) / FRAME_DPI for side in inches)
    return width, height


def pixels_of(figure: Any) -> np.ndarray:
    with literal_text(figure):
        figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[..., :3].copy()


def job_colour(job: int) -> Any:
    """Twenty colours, the ten strong ones first. Grey is kept for empty runs."""
    strong, light = 2 * job % 20, job // 10 % 2
    return matplotlib.colormaps["tab20b"](2 * light) if strong == 14 else matplotlib.colormaps["tab20"](strong + light)


def ink_on(colour: Any) -> str:
    red, green, blue, _ = colour
    return "black" if 0.3 * red + 0.59 * green + 0.11 * blue > 0.55 else "white"


def shortened(name: str, length: int = 24) -> str:
    return name if len(name) <= length else f"{name[: length // 2]}…{name[1 - length // 2 :]}"


def save_figure(figure: Figure, path: PathLike) -> None:
    suffix = expect_suffix(path, PICTURE_SUFFIXES)
    with replacing(path) as draft, literal_text(figure):
        figure.savefig(draft, format=suffix[1:])


def save_in_both_forms(figure: Figure, stem: Path) -> None:
    """As PNG for a screen, and as PDF for a paper."""
    save_figure(figure, f"{stem}.png")
    figure.set_layout_engine("none")  # laying it out takes most of the time, and is done
    save_figure(figure, f"{stem}.pdf")


@contextlib.contextmanager
def literal_text(figure: Figure) -> Iterator[None]:
    """Draw within this: ``$x$`` is no formula, and Chinese gets a font where one is installed."""
    texts = figure.findobj(Text)
    chinese = any(character >= "\u2e80" for text in texts for character in text.get_text())
    families = ["DejaVu Sans", *(_chinese_font() if chinese else ())]
    for text in texts:
        text.set_parse_math(False)
        text.set_fontfamily(families)
    with warnings.catch_warnings(), matplotlib.rc_context({"text.parse_math": False, "font.family": families}):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@cache
def _chinese_font() -> tuple[str, ...]:
    manager = font_manager.fontManager
    for attempt in range(2):
        if attempt:
            # matplotlib lists the fonts once, and misses those installed since.
            for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
                with contextlib.suppress(OSError, RuntimeError, ValueError):
                    manager.addfont(path)
        installed = {font.name for font in manager.ttflist}
        for name in _CHINESE_FONTS:
            if name in installed:
                return (name,)
    logging.getLogger("jsagv").warning("Chinese names show as boxes until a font such as Noto Sans CJK is installed.")
    return ()

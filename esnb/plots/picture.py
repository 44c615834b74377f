"""A finished figure with its description, and fast redrawing of a live one."""

import base64
import html
import io
import os
from collections import OrderedDict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from PIL import Image

from .files import checked_target, write_whole

FIGURE_FORMATS = ("png", "svg", "pdf")
_KEPT_BACKGROUNDS = 3


def snapshot(figure: Figure) -> Image.Image:
    """What is on the canvas now, in few enough colours to travel fast."""
    canvas: Any = figure.canvas
    pixels = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    image = pixels.convert("RGB").quantize(255, Image.Quantize.FASTOCTREE)
    # Averaging leaves the paper slightly grey, which shows against the page.
    palette = image.getpalette() or []
    paper = 3 * int(image.getpixel((0, 0)))  # type: ignore[arg-type]
    palette[paper : paper + 3] = 255, 255, 255
    image.putpalette(palette)
    return image


def as_png(image: Image.Image, effort: int = 1) -> bytes:
    stream = io.BytesIO()
    image.save(stream, "png", compress_level=effort)
    return stream.getvalue()


def picture_bundle(image: Image.Image, description: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A notebook output that reads without a kernel, and without sight."""
    png = base64.b64encode(as_png(image, effort=9)).decode()
    return {"image/png": png, "text/plain": description}, {"image/png": {"alt": description}}


def display_described(shown: Any) -> None:
    """JupyterLab drops an output's alt text, so a caption for screen readers follows it."""
    from IPython.display import display

    data, metadata = shown._repr_mimebundle_()
    display(data, metadata=metadata, raw=True)
    unseen = "height:1px;overflow:hidden;opacity:0"
    caption = f'<div style="{unseen}">Picture: {html.escape(data["text/plain"])}</div>'
    display({"text/html": caption}, metadata={"caption": True}, raw=True)


def figure_bytes(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=200)
    return stream.getvalue()


@dataclass(frozen=True, repr=False)
class Picture:
    """A matplotlib `figure`, and a `description` of it for those who cannot see it."""

    figure: Figure
    description: str

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Write a .png, .svg or .pdf file."""
        target, kind = checked_target(path, FIGURE_FORMATS, overwrite)
        return write_whole(target, figure_bytes(self.figure, kind), overwrite)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        self.figure.canvas.draw()
        return picture_bundle(snapshot(self.figure), self.description)

    _ipython_display_ = display_described

    def __repr__(self) -> str:
        return self.description


class Blitter:
    """Draws the moving artists over a saved background. Axes and their labels are slow to draw."""

    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        self._backgrounds: OrderedDict[Hashable, Any] = OrderedDict()
        self._captioned: tuple[Hashable, Any] = (None, None)

    def draw(
        self,
        background: Hashable,
        moving: Iterable[Artist],
        captions: Iterable[Artist] = (),
        caption_key: Hashable = None,
    ) -> Image.Image:
        """The two keys must change whenever the background, or the captions, do."""
        canvas: Any = self._figure.canvas
        moving, captions = list(moving), list(captions)
        if self._captioned[0] != (background, caption_key):
            if background not in self._backgrounds:
                shown = [artist for artist in (*moving, *captions) if artist.get_visible()]
                for artist in shown:
                    artist.set_visible(False)
                canvas.draw()
                for artist in shown:
                    artist.set_visible(True)
                self._backgrounds[background] = canvas.copy_from_bbox(self._figure.bbox)
                if len(self._backgrounds) > _KEPT_BACKGROUNDS:
                    self._backgrounds.popitem(last=False)
            self._paint(self._backgrounds[background], captions)
            self._captioned = (background, caption_key), canvas.copy_from_bbox(self._figure.bbox)
        self._paint(self._captioned[1], moving)
        return snapshot(self._figure)

    def _paint(self, under: Any, artists: list[Artist]) -> None:
        self._figure.canvas.restore_region(under)  # type: ignore[attr-defined]
        for artist in sorted(artists, key=lambda artist: artist.get_zorder()):
            self._figure.draw_artist(artist)

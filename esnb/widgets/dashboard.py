"""What every live widget shares: its picture, its look, how it is shown, and how it ends."""

import base64
import gc
import html
import os
import threading
from collections.abc import Hashable, Iterator
from typing import Any

import ipywidgets as w
from IPython import get_ipython
from PIL import Image

from ..plots.picture import as_png, display_described, picture_bundle

_CSS = """<style>
.esnb { background: white; color: #222; padding: 2px; overflow: visible;
  --jp-widgets-color: #222; --jp-widgets-label-color: #222; --jp-widgets-readout-color: #222;
  --jp-widgets-font-size: 14px; font-size: var(--jp-widgets-font-size); }
.esnb.esnb-projector { --jp-widgets-font-size: 19px; --jp-widgets-inline-height: 34px; }
.esnb .esnb-row { flex-flow: row wrap; align-items: center; column-gap: 0.35em; overflow: visible; }
.esnb .esnb-row > * { font-size: var(--jp-widgets-font-size); }
.esnb .widget-readout { min-width: 2.6em; }
.esnb .widget-dropdown > select { padding-left: 0.3em; }
.esnb .widget-play button:not(:first-child) { display: none; }
.esnb .widget-play button:first-child { width: 4.5em; margin: 0; background: #0072B2;
  color: white; }
.esnb .esnb-picture { max-width: 100%; align-self: flex-start; margin: 0; }
.esnb.esnb-projector .esnb-picture { width: 100%; max-height: calc(100vh - 230px);
  object-fit: contain; }
.esnb .esnb-text .widget-html-content { line-height: 1.45; }
.esnb pre { margin: 0; padding: 2px 6px; background: #f4f4f4; font-size: 12px; line-height: 1.3;
  white-space: pre-wrap; word-break: normal; }
.esnb-notice { border-left: 5px solid #D55E00; background: #fdf1e8; padding: 0 0.5em; }
.esnb-badge { border-radius: 1em; padding: 0.15em 0.45em; margin-right: 0.2em; font-weight: bold;
  white-space: nowrap; background: #e4e4e4; cursor: help; }
.esnb-proved { background: #0072B2; color: white; }
.esnb-refuted { background: #fbe3d0; color: #8a3d00; }
</style>"""

_by_cell: dict[Hashable, tuple[Any, list["Dashboard"]]] = {}


def display_mode() -> str:
    """ "live", or for a page with no kernel behind it, "picture" or "animation"."""
    return os.environ.get("ESNB_DISPLAY") or "live"


def row(*children: w.Widget) -> w.HBox:
    return w.HBox(children).add_class("esnb-row")


def _family(widget: w.Widget) -> Iterator[w.Widget]:
    for child in getattr(widget, "children", ()):
        yield from _family(child)
    yield from (part for name in ("layout", "style") if (part := getattr(widget, name, None)))
    yield widget


def _replace_earlier_run_of_cell(dashboard: "Dashboard") -> None:
    """Close what this cell made when it last ran. It would play on unseen, and hold memory."""
    request = getattr(get_ipython(), "parent_header", None) or {}
    if request.get("header", {}).get("msg_type") != "execute_request":
        return
    cell = request.get("metadata", {}).get("cellId") or request["content"]["code"]
    execution = request["header"]["msg_id"]
    earlier, made = _by_cell.get(cell, (execution, []))
    if earlier != execution:
        while made:
            made.pop().close()
        gc.collect()  # figures are full of cycles, and would pile up between rare collections
    _by_cell[cell] = (execution, [*made, dashboard])


class Dashboard:
    """Controls over a picture. `widget` is the whole, for use in a larger layout."""

    description: str

    def __init__(self) -> None:
        # Callbacks can run on another thread than cells do.
        self._lock = threading.RLock()
        self.picture = w.Image(format="png").add_class("esnb-picture")
        self.widget = w.VBox().add_class("esnb")
        _replace_earlier_run_of_cell(self)

    def _lay_out(self, *children: w.Widget) -> None:
        self.widget.children = (w.HTML(_CSS, layout={"display": "none"}), *children)

    def _paint(self, image: Image.Image) -> None:
        self._image = image
        self.picture.value = as_png(image)

    def _still(self) -> Image.Image:
        """The picture that stands for this dashboard on a page with no kernel."""
        return self._image

    def _animation(self) -> bytes:
        raise NotImplementedError

    def close(self) -> None:
        """Stop, and free the widgets."""
        with self._lock:
            for part in list(_family(self.widget)):
                part.close()
            vars(self).pop("_image", None)
            self.picture.value, self.widget.children = b"", ()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        if not self.widget.comm:
            return {"text/plain": f"Closed. {self.description}"}, {}
        mode = display_mode()
        if mode == "animation":
            gif, alt = base64.b64encode(self._animation()).decode(), html.escape(self.description)
            tag = f'<img alt="{alt}" style="max-width:100%" src="data:image/gif;base64,{gif}">'
            return {"text/html": tag, "text/plain": self.description}, {}
        data, metadata = picture_bundle(
            self._image if mode == "live" else self._still(), self.description
        )
        if mode == "live":
            data = {**self.widget._repr_mimebundle_(), **data}
        return data, metadata

    _ipython_display_ = display_described

    def __repr__(self) -> str:
        return self.description

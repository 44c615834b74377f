"""The lab's Save button. The file goes to the browser, so nothing on the server is touched."""

import base64
import re
from collections.abc import Callable

import ipywidgets as w

from ..plots.export import render
from ..solver.run import Run
from .controls import menu

_KINDS = {
    "PNG": ("png", "image/png", "fields"),
    "SVG": ("svg", "image/svg+xml", "fields"),
    "PDF": ("pdf", "application/pdf", "fields"),
    "GIF": ("gif", "image/gif", "fields"),
    "CSV": ("csv", "text/csv", "fields"),
    "CSV of S(t)": ("csv", "text/csv", "history"),
}


def button(label: str, hint: str, action: Callable[[], None]) -> w.Button:
    widget = w.Button(description=label, tooltip=hint, layout={"width": "auto"})
    widget.on_click(lambda _: action())
    return widget


class Downloads:
    def __init__(self, runs: Callable[[], list[Run]]) -> None:
        self._runs = runs
        self.kind = menu("Save as", list(_KINDS))
        self.save = button("Save", "Make a file of what is on screen", self._offer)
        self.link = w.HTML()

    def _offer(self) -> None:
        ending, media_type, table = _KINDS[self.kind.value]
        runs = self._runs()
        self.link.value = "Preparing…"
        content = base64.b64encode(render(runs, ending, table)).decode()
        name = re.sub("[^a-z0-9]+", "-", runs[0].problem.name.lower().replace("'", ""))
        self.link.value = (
            f'<a download="{name}.{ending}" href="data:{media_type};base64,{content}" '
            'style="color:#0072B2;font-weight:bold;text-decoration:underline">Download</a>'
        )

    def withdraw(self) -> None:
        self.link.value = ""

"""Open and run a notebook in real JupyterLab."""

import contextlib

import nbformat
from browser import chromium_page, jupyter_server

PICTURE = "img.esnb-picture"

# Counts each new picture once it has been decoded and a frame has been drawn.
_COUNT_PAINTS = """() => {
    window.paints = [];
    document.addEventListener("load", event => {
        if (event.target.matches(".jp-OutputArea img"))
            requestAnimationFrame(time => {
                if (window.paints.at(-1) !== time) window.paints.push(time);
            });
    }, true);
}"""


def write_notebook(path, *sources):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, path)


@contextlib.contextmanager
def jupyterlab(folder, env=None):
    """Yields a page and its server."""
    arguments = ["esnb", "lab", ".", "--LabApp.expose_app_in_browser=True"]
    with chromium_page() as page, jupyter_server(arguments, folder, env=env) as server:
        yield page, server


def open_notebook(page, server, name):
    page.goto(server.at(f"lab/tree/{name}") + "&reset")
    page.wait_for_function(
        """name => {
            const panel = window.jupyterapp?.shell.currentWidget;
            const kernel = panel?.sessionContext?.session?.kernel;
            return panel?.context.path === name && kernel?.status === "idle";
        }""",
        arg=name,
    )
    page.evaluate(_COUNT_PAINTS)


def command(page, name):
    page.evaluate("name => window.jupyterapp.commands.execute(name).then(() => null)", name)


def paints(page):
    """When each picture reached the screen, in milliseconds."""
    return page.evaluate("window.paints")


def control(page, label):
    """The visible control with this label."""
    caption = page.locator("label").get_by_text(label, exact=True)
    return page.locator(".esnb .widget-inline-hbox:visible").filter(has=caption)


def press_play(page):
    page.locator(".widget-play:visible button").first.click()

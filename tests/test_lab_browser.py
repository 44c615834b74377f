"""The lab in real JupyterLab, used as a learner uses it."""

import hashlib

import pandas
import pytest
from jupyterlab_page import (
    PICTURE,
    command,
    control,
    jupyterlab,
    open_notebook,
    press_play,
    write_notebook,
)
from playwright.sync_api import expect

_PIXELS = "image => fetch(image.src).then(r => r.arrayBuffer()).then(b => new Uint8Array(b).join())"
expect.set_options(timeout=120_000)


class View:
    def __init__(self, page):
        self.page = page
        self.text = page.locator(".esnb-text").first

    def picture(self):
        return hashlib.sha256(self.page.locator(PICTURE).evaluate(_PIXELS).encode()).hexdigest()

    def settle(self):
        expect(self.text).not_to_contain_text("Computing")
        self.page.wait_for_function(
            "window.jupyterapp.shell.currentWidget.sessionContext.session.kernel.status == 'idle'"
        )
        self.page.wait_for_timeout(150)

    def changes(self, action):
        """Do something, and require both a new picture and new numbers."""
        picture, numbers = self.picture(), self.text.inner_text()
        action()
        expect(self.text).not_to_have_text(numbers)
        self.settle()
        assert self.picture() != picture
        assert self.text.inner_text() != numbers

    def choose(self, label, option):
        self.changes(lambda: control(self.page, label).locator("select").select_option(option))

    def type(self, label, text):
        box = control(self.page, label).locator("input, .widget-readout")
        self.changes(lambda: (box.fill(text), box.press("Enter")))

    def click(self, name):
        self.page.locator(".esnb").get_by_role("button", name=name, exact=True).click()


@pytest.mark.xdist_group("browser")
def test_a_learner_plays_and_changes_every_control(tmp_path):
    write_notebook(tmp_path / "lab.ipynb", "import esnb; esnb.lab()")
    with jupyterlab(tmp_path, env={"ESNB_DISPLAY": "live"}) as (page, server):
        open_notebook(page, server, "lab.ipynb")
        command(page, "notebook:run-all-cells")
        view = View(page)
        expect(view.text).to_contain_text("0 steps")
        expect(page.get_by_text("Picture: The live lab. Density wave")).to_be_attached()
        box = page.locator(".esnb").bounding_box()
        assert box["height"] < page.locator(".jp-WindowedPanel-outer").bounding_box()["height"]

        start = view.picture()
        press_play(page)
        expect(page.locator(".esnb pre")).to_contain_text("t_end=0.")
        expect(page.locator(".esnb pre")).not_to_contain_text("t_end")  # it plays to the end
        view.settle()
        assert view.picture() != start
        expect(page.locator(".esnb-badge").first).to_have_text("ES ✓")

        view.click("Pin")
        view.type("N", "1")
        expect(page.locator(".esnb pre")).to_contain_text("pin1 = ")
        view.click("Unpin")
        view.choose("Family", "geometric")
        view.changes(page.locator(".esnb input[type=checkbox]").click)
        expect(page.locator(".esnb-badge").first).to_have_text("ES ✗")
        for label, option in (("Cells", "16"), ("CFL", "0.8"), ("Steps", "SSPRK3"), ("Order", "4")):
            view.choose(label, option)
        view.choose("Scheme", "Any four means")
        for label in ("ρ below", "ρ above", "e below", "e above"):
            view.choose(label, "L")
        view.choose("Scheme", "Your own M")
        view.type("M(r) =", "1 + ln²r/4")
        view.choose("Base", "logarithmic")
        view.choose("Scheme", "M_sc (the paper's)")
        view.type("Strength", "4")
        view.choose("Problem", "Sod's tube")
        expect(control(page, "Order")).to_have_count(0)
        view.changes(lambda: view.click("Step"))
        view.changes(control(page, "Time").locator(".slider").click)
        view.choose("Scheme", "Central")
        expect(view.text).to_contain_text("Central broke down at t = ")
        view.changes(lambda: view.click("Reset"))

        control(page, "Scheme").locator("select").select_option("Your own M")
        formula = control(page, "M(r) =").locator("input")
        formula.fill("<b>r</b>")
        formula.press("Enter")
        expect(view.text).to_contain_text("formula cannot contain '<'")

        control(page, "Save as").locator("select").select_option("CSV")
        view.click("Save")
        with page.expect_download() as download:
            page.get_by_role("link", name="Download").click()
        assert len(pandas.read_csv(download.value.path())) == 200

        view.choose("Problem", "Burgers: sine")
        view.changes(control(page, "Time").locator(".slider").click)
        view.choose("Mean of u²", "heronian")
        assert page.locator(".jp-RenderedText[data-mime-type*=error]").count() == 0

"""The static site, read from disk in a browser that can reach nothing else."""

import nbformat
import pytest
from browser import chromium_page
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from esnb.cli import lessons, main

PROSE = r"""# A short lesson

Back to [the start](00_start.ipynb), or on to [the result](#The-result). Inline: $\bar\rho$.

$$
\begin{aligned} a &= b \\ c &= d \end{aligned} \tag{7}
$$

<details><summary>Hint</summary>

Try $r = 1$.

</details>

## The result
"""
OUTPUTS = r"""
import esnb
from IPython.display import Markdown

display(Markdown(r"Proved: $\alpha^2 \ge 0$"))
esnb.solve(esnb.problems.sod(cells=40), esnb.schemes.shock_capturing()).plot()
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    lesson = folder / "lesson.ipynb"
    nbformat.write(new_notebook(cells=[new_markdown_cell(PROSE), new_code_cell(OUTPUTS)]), lesson)
    web = folder / "the web édition"
    web.mkdir()
    for name, text in ((".esnb-site", "old.html"), ("old.html", ""), ("CNAME", "mine")):
        (web / name).write_text(text)
    assert main(["site", str(web), str(lessons.originals() / lessons.START), str(lesson)]) == 0
    return web


def test_a_rebuild_removes_our_old_pages_and_nothing_else(site):
    assert not (site / "old.html").exists()
    assert (site / "CNAME").read_text() == "mine"


def described_pictures(page):
    pictures = page.locator("article img")
    assert pictures.evaluate_all("all => all.every(img => img.naturalWidth > 0)")
    assert all(len(picture.get_attribute("alt").split()) > 5 for picture in pictures.all())
    return [picture.get_attribute("src").partition(";")[0] for picture in pictures.all()]


def test_the_site_reads_with_no_network(site):
    with chromium_page() as page:
        trouble = []
        page.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
        page.on("requestfailed", lambda request: trouble.append(request.url))
        page.on("pageerror", lambda error: trouble.append(error))

        page.goto((site / "index.html").as_uri())
        assert "data:image/gif" in described_pictures(page)

        page.locator(".sidebar-tree").get_by_text("A short lesson").click()
        page.wait_for_url("**/lesson.html")
        page.wait_for_selector("mjx-container")
        page.evaluate("MathJax.startup.promise")
        assert described_pictures(page) == ["data:image/png"]
        assert page.locator("article mjx-container").count() == 4
        assert page.locator("[data-mjx-error]").count() == 0
        assert "(7)" in page.locator("mjx-container[display]").text_content()

        hint = page.locator("details mjx-container")
        assert not hint.is_visible()
        page.get_by_text("Hint").click()
        assert hint.is_visible()

        page.locator("article").get_by_role("link", name="the result", exact=True).click()
        assert page.locator(":target h2").inner_text().startswith("The result")
        page.locator("article").get_by_role("link", name="the start").click()
        page.wait_for_url("**/00_start.html")
        assert trouble == []

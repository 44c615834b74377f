"""`esnb present`, used as a teacher would use it."""

import pandas as pd
from browser import chromium_page, jupyter_server

PICTURE = "img.esnb-picture, .esnb-picture img"


def await_new_picture(page, old):
    page.wait_for_function(
        "([selector, old]) => document.querySelector(selector).src != old", arg=[PICTURE, old]
    )
    return page.locator(PICTURE).get_attribute("src")


def test_the_projector_plays_loads_a_preset_and_offers_a_download(tmp_path):
    with jupyter_server(["esnb", "present"], tmp_path) as server, chromium_page() as page:
        outside = []
        page.route(
            lambda url: url.startswith("http") and not url.startswith("http://127.0.0.1:"),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        page.goto(server.url)
        page.wait_for_function("s => document.querySelector(s)?.naturalWidth > 0", arg=PICTURE)

        assert "esnb." not in page.inner_text("body")
        whole = page.locator(".esnb-projector").bounding_box()
        assert whole["width"] > 0.9 * 1366
        assert whole["y"] + whole["height"] <= 768

        picture = page.locator(PICTURE).get_attribute("src")
        page.locator(".widget-play:visible button").first.click()
        for _ in range(3):
            picture = await_new_picture(page, picture)

        page.get_by_label("Preset").select_option(value="Paper, Fig. 2")
        page.locator("button:enabled", has_text="Unpin").wait_for()  # its other runs are pinned
        page.get_by_text("Computing").wait_for(state="hidden")
        assert page.get_by_text("Strength").is_visible()

        page.get_by_label("Save as").select_option(label="CSV")
        page.get_by_role("button", name="Save", exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Download").click()
        table = pd.read_csv(download.value.path())
        assert table["rho"].max() >= 1 > 0.13 > table["rho"].min()  # Sod's two densities
        assert outside == []
    assert list(tmp_path.iterdir()) == []

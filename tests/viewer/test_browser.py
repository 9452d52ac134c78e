"""The map in a real Chromium. What is drawn is read from the pixels of a screenshot."""

import io
import socket
from urllib.parse import parse_qs, urlsplit

import pytest
from chromium import PROGRAM, chromium, drawn
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import netdb
from netdb.maps.legends import CHANGES
from tests.viewer.served import HOSTILE, place, planned

pytestmark = pytest.mark.skipif(PROGRAM is None, reason="needs Chromium")


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser, site):
    """It fails the test if a script fails or raises an alert, or if anything is fetched from elsewhere."""
    page, faults = browser.new_page(viewport={"width": 900, "height": 600}), []
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on(
        "request",
        lambda request: site.url[:-1] in request.url or request.url.startswith("data:") or faults.append(request.url),
    )
    yield page
    page.close()
    assert faults == []


def look_at(page, site, x, y, view=""):
    lon, lat = place(x, y)
    page.goto(f"{site.url}#at=15/{lat}/{lon}{view}")
    drawn(page)


def middle(page):
    box = page.locator("#map").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def in_the_middle(page, colour):
    x, y = middle(page)
    pixels = imread(io.BytesIO(page.screenshot(clip={"x": x - 10, "y": y - 10, "width": 20, "height": 20})))
    return bool((abs(pixels[..., :3] - to_rgb(colour)).max(axis=2) < 0.02).any())


def test_a_planner_moves_the_slider_clicks_a_link_and_compares_two_scenarios(page, site):
    # The middle of the view is the middle of the road that opens in 2035.
    look_at(page, site, 0.5, 0.5, "&year=2034")
    legend = site.api("legend")
    colour = legend["classes"][1 + legend["categories"].index("3")]["colour"]
    assert not in_the_middle(page, colour)

    page.press("#year", "ArrowRight")
    drawn(page)
    assert page.inner_text("#year-shown") == "2035"
    assert in_the_middle(page, colour)

    x, y = middle(page)
    page.mouse.click(x - 3, y + 3)
    page.wait_for_selector("h2:text('Link 20001-20005')")
    assert page.inner_text(".history").split() == ["2035diagonal", "opens"]
    assert HOSTILE in page.inner_text("#tab-detail")

    page.click("nav >> text=Map")
    page.check("#compare")
    page.select_option("#base-year", "2035")
    page.select_option("#base-scenario", "no-build")
    drawn(page)
    assert "2 links added" in page.inner_text("#legend")
    assert in_the_middle(page, CHANGES["added"])

    # The address is the view.
    sent = page.url
    page.goto("about:blank")
    page.goto(sent)
    drawn(page)
    assert "2035 no-build → 2035 plan" in page.inner_text("#legend").lower()
    assert in_the_middle(page, CHANGES["added"])


def test_on_a_phone_a_project_a_search_and_a_finding_each_zoom_to_their_place(page, site):
    def centre():
        drawn(page)
        _, lat, lon = parse_qs(urlsplit(page.url).fragment)["at"][0].split("/")
        return pytest.approx((float(lon), float(lat)), abs=0.004)

    page.set_viewport_size({"width": 390, "height": 780})
    look_at(page, site, 9, 9, "&year=2040&transit=AM")
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.click("nav >> text=Projects")
    page.click("#projects >> text=onerror")
    assert centre() == place(0.5, 0.5)
    assert page.inner_text("h2") == HOSTILE

    page.fill("#q", "20006")
    page.press("#q", "Enter")
    page.wait_for_selector("h2:text('Node 20006')")
    assert centre() == place(2, 1)

    page.click("nav >> text=Findings")
    page.click("#findings >> text=20003-20006")
    assert centre() == place(2, 0.5)
    assert page.locator("aside img, aside script").count() == 0


def test_a_coder_works_by_keyboard_beside_edits_with_a_base_map_that_never_answers(browser, new_db):
    db = new_db(fill=planned)
    twice = "SELECT 'the plan' AS object, unnest(ARRAY['First.', 'Second.']) AS message"
    netdb.add_rule(db, "twice", twice, "Look.")
    with (
        socket.create_server(("127.0.0.1", 0)) as mute,
        netdb.serve(port=0, basemap=f"http://127.0.0.1:{mute.getsockname()[1]}/{{z}}/{{x}}/{{y}}.png") as served,
        browser.new_page(viewport={"width": 760, "height": 400}) as page,
    ):
        page.goto(f"{served.url}#year=20x0&tab=findings")
        drawn(page)
        assert page.inner_text("#error") == 'This database has no year "20x0".'

        page.press("#findings button:has-text('Second.')", "Enter")
        page.wait_for_selector("#tab-detail >> text=no place on the map")
        assert "Second." in page.inner_text("#tab-detail")
        page.keyboard.press("Enter")  # on Back
        assert "Second." in page.inner_text(":focus")
        drawn(page)
        page.go_back()
        page.wait_for_selector("#tab-detail >> text=Second.")
        page.go_back()
        page.wait_for_selector("#findings >> text=First.")

        netdb.accept_findings(db, "twice", None, "Meant")
        netdb.add_project(db, "late", 2044)
        page.press("#year", "ArrowRight")
        drawn(page)
        assert "First." not in page.inner_text("#findings")
        assert page.inner_text("#last-year") == "2044"

        page.click("#play")
        page.wait_for_selector("#year-shown:text('2035')")

"""A real browser, for the web map's benchmark and its tests."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

PROGRAM = os.environ.get("NETDB_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        # With no graphics card, the processor draws WebGL.
        browser = playwright.chromium.launch(executable_path=PROGRAM, args=["--enable-unsafe-swiftshader"])
        try:
            yield browser
        finally:
            browser.close()


def drawn(page: Page) -> None:
    """Waits until the map has loaded and drawn all that is in view."""
    page.wait_for_selector("body[aria-busy=false]", timeout=60_000)

import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        launched = playwright.chromium.launch(executable_path=chromium, args=[offline])
        yield launched
        launched.close()


@pytest.fixture
def tab(browser):
    """A tab whose `problems` lists script errors, and requests that fail or leave the machine."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(120_000)
    page.problems = []
    local = ("file:", "data:", "blob:", "http://127.0.0.1:")

    def refuse(route):
        page.problems.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(local), refuse)
    page.on("pageerror", lambda error: page.problems.append(f"script error: {error}"))
    page.on("response", lambda r: r.status >= 400 and page.problems.append(f"{r.status}: {r.url}"))
    yield page
    page.close()

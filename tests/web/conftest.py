import pytest

from tests.web.browser import DESKTOP, TABLET, chromium, watched_page
from tests.web.live import TOKEN, live_service, small_site


# Playwright occupies this thread's event loop while it runs, so it must not outlive its module.
@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def desk(browser):
    with watched_page(browser, DESKTOP) as page:
        yield page


@pytest.fixture
def tablet(browser):
    with watched_page(browser, TABLET) as page:
        yield page


@pytest.fixture
def live():
    with live_service() as running:
        yield running


@pytest.fixture
def guarded():
    """Two sites behind a token."""
    with live_service(small_site("north"), small_site("south"), token=TOKEN) as running:
        yield running

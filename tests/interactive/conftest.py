from functools import cache

import pytest

from ising_teach import interactive


def pytest_generate_tests(metafunc):
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", sorted(set(interactive.__all__) - {"explore"}))


@pytest.fixture(scope="session")
def figure_named():
    return cache(lambda name: getattr(interactive, name)())


@pytest.fixture(scope="session")
def html_of(figure_named):
    return cache(lambda name: figure_named(name)._repr_html_())


@pytest.fixture
def show(browser):
    """Put HTML on a bare page, and return its iframe. A request or an error fails."""
    pages, complaints = [], []

    def block(route):
        complaints.append(route.request.url)
        route.abort()

    def show(html, width=720, fake_clock=False, **options):
        page = browser.new_page(viewport={"width": width, "height": 900}, **options)
        pages.append(page)
        if fake_clock:
            page.clock.install()
        page.route("**/*", block)
        page.on("pageerror", lambda error: complaints.append(error))
        page.set_content(f'<body style="margin: 0">{html}')
        frame = page.query_selector("iframe").content_frame()
        frame.wait_for_selector("output:not(:empty)")
        return frame

    yield show
    for page in pages:
        page.close()
    assert complaints == []

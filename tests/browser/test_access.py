import pytest
from playwright.sync_api import expect

from tests.browser.samples import SQUARE
from tests.service.processes import Server

pytestmark = pytest.mark.xdist_group("browser")

TOKEN, READ_TOKEN = "a-token-for-writing-0123456789", "a-token-for-reading-0123456789"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("guarded"), workers=0, token=TOKEN, read_token=READ_TOKEN) as server:
        server.upload(SQUARE, "private.txt")
        yield server


def sign_in(tab, token):
    tab.page.get_by_label("Token").fill(token)
    tab.page.keyboard.press("Enter")


def test_the_browser_signs_in_once_and_lands_on_the_link_it_was_given(guarded, new_tab):
    tab = new_tab(guarded)
    tab.tolerate("status of 401")
    tab.open("/instances?q=private")
    sign_in(tab, "wrong")
    expect(tab.page.get_by_role("alert")).to_be_visible()
    assert tab.serious_findings() == []
    sign_in(tab, TOKEN)
    expect(tab.rows("instances")).to_contain_text(["private"])
    tab.page.reload()
    expect(tab.page.locator(".connection")).to_have_text("Live")
    expect(tab.page.get_by_role("button", name="Generate")).to_be_visible()
    tab.click("Sign out")
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_a_reader_can_download_and_is_offered_nothing_that_writes(guarded, new_tab):
    tab = new_tab(guarded)
    tab.open("/instances/1")
    sign_in(tab, READ_TOKEN)
    assert tab.download(lambda: tab.click("Original file"))[1] == SQUARE.encode()
    expect(tab.page.get_by_role("banner")).to_contain_text("read-only")
    for role, name in (("button", "Edit"), ("link", "Run solvers"), ("link", "New experiment")):
        expect(tab.page.get_by_role(role, name=name)).to_have_count(0)

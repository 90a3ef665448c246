from playwright.sync_api import expect


def test_the_api_docs_work_offline_under_the_content_security_policy(tab, server):
    tab.page.goto(f"{server.url}/docs")

    tab.page.locator('[data-path="/api/v1/health"]').click()
    tab.click("Try it out")
    tab.click("Execute")

    expect(tab.page.locator(".live-responses-table")).to_contain_text('"database": true')

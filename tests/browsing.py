"""Pages as a user meets them: through Django's test client, and through Chromium."""

from lxml import html

from tests.installation import PASSWORD
from tests.world import text_of


def words(response):
    tree = html.fromstring(response.content.decode())
    return " ".join((tree.xpath("//*[@id='main']|//main") or [tree])[0].text_content().split())


def submit(client, response, **typed):
    """Sends the page's form as it stands, with some fields typed over."""
    forms = html.fromstring(response.content.decode()).xpath("//form[@id='page-form' or contains(@id, '_form')]")
    values = {}
    for name, value in forms[0].form_values():
        values.setdefault(name, []).append(value)
    address = response.request["PATH_INFO"] + "?" + response.request.get("QUERY_STRING", "")
    return client.post(
        address, {name: value for name, value in (values | typed).items() if value is not None}, follow=True
    )


def fill(client, address, **typed):
    return submit(client, client.get(address), **typed)


def sign_in(page, address):
    page.goto(address)
    type_in(page, username="admin", password=PASSWORD)
    with page.expect_navigation():
        page.click("button[type=submit]")


def type_in(page, **values):
    page.wait_for_load_state()  # `is_visible` and `count` do not wait
    for name, value in values.items():
        field = page.locator(f"[name='{name.replace('__', '-')}']")
        if not field.is_visible():
            page.locator("details:not([open])").filter(has=field).locator("summary").first.click()
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)


def press(page, label):
    with page.expect_navigation():
        _click(page, label)


def _click(page, label):
    """Opens the page's menu first, if that is where it is."""
    page.wait_for_load_state()
    main = page.locator("#main, main")
    visible = main.locator("a:visible, button:visible").filter(has_text=label)
    in_menu = main.locator("details:not([open])").filter(has=page.locator("a, button", has_text=label))
    if not visible.count() and in_menu.count():
        in_menu.first.locator("summary").click()
    visible.first.click()


def save(page):
    with page.expect_navigation():
        page.click("[name=_save]")


def menu(page, label):
    page.wait_for_load_state()
    item = page.locator("#nav-sidebar-inner a").filter(has_text=label).first
    if not item.is_visible():
        page.locator("#nav-sidebar-inner details").filter(has_text=label).locator("summary").click()
    with page.expect_navigation():
        item.click()


def shown(page):
    page.wait_for_load_state()
    return " ".join(page.locator("#main, main").first.inner_text().split())


def downloaded_text(page, label):
    with page.expect_download() as download:
        _click(page, label)
    return text_of(download.value.path().read_bytes())

"""A clerk at a browser, whose clicks, typed fields and pages are counted, and whose every page axe-core reads."""

from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe

from tests import browsing

_COUNTER = "addEventListener('click', (event) => event.isTrusted && event.detail && console.debug('click'), true)"


def grave_problems(page):
    found = Axe().run(page).response["violations"]
    grave = (each for each in found if each["impact"] in ("serious", "critical"))
    return [(urlsplit(page.url).path, each["id"], node["html"][:200]) for each in grave for node in each["nodes"][:3]]


class Desk:
    """Clicks are counted by the browser. A click into a field counts with the field."""

    def __init__(self, page, address):
        self.page, self.address, self.problems, self._read = page, address, [], set()
        page.add_init_script(_COUNTER)
        page.on("console", lambda message: message.text == "click" and self._clicked())
        self.clicks = 0
        browsing.sign_in(page, address)
        self.begin()

    def _clicked(self):
        self.clicks += 1

    def begin(self):
        self.page.goto(self.address)
        self._look()
        self.clicks, self.fields, self.searches, self.forms = 0, 0, 0, set()

    def _look(self):
        self.page.wait_for_load_state()
        if (text := self.text) not in self._read:
            self._read.add(text)
            self.problems += grave_problems(self.page)

    @property
    def text(self):
        return browsing.shown(self.page)

    def press(self, *labels):
        for label in labels:
            browsing.press(self.page, label)
            self._look()

    def type(self, **values):
        browsing.type_in(self.page, **values)
        self.fields += len(values)
        self.forms.add(urlsplit(self.page.url).path)

    def search(self, words):
        self.page.fill(".gz-search input", words)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")
        self.searches += 1
        self._look()

    def drop(self, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.page.click(".gz-drop input[type=file]")
        with self.page.expect_navigation():
            chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})
        self._look()

    def download(self, label):
        return browsing.downloaded_text(self.page, label)

"""Handles the page in a browser as a user would."""

import pytest

from dashboard.rig import until


class Page:
    def __init__(self, driver):
        self.driver = driver
        self.script = driver.execute_script

    def open(self, url):
        self.driver.get("about:blank")
        self.errors()
        self.driver.get(url)

    def find(self, selector):
        return until(lambda: self.driver.find_elements("css selector", selector))[0]

    def count(self, selector):
        return self.script("return document.querySelectorAll(arguments[0]).length", selector)

    def text(self, selector):
        return self.script(
            "const e = document.querySelector(arguments[0]); return e ? e.innerText : ''", selector)

    def overlaps(self, selector):
        """How many of these elements lie on an earlier one."""
        return self.script("""
            const boxes = [...document.querySelectorAll(arguments[0])]
              .map(each => each.getBoundingClientRect()).filter(box => box.width > 0);
            return boxes.filter((a, i) => boxes.slice(0, i).some(b => a.left < b.right &&
              b.left < a.right && a.top < b.bottom && b.top < a.bottom)).length;""", selector)

    def box(self, selector):
        return self.find(selector).rect

    def block(self, *patterns):
        """Makes the requests for these addresses fail, and no others."""
        self.driver.execute_cdp_cmd("Network.enable", {})
        self.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": patterns})

    def expect(self, selector, text):
        """Waits until the element shows the text."""
        try:
            until(lambda: text in self.text(selector))
        except AssertionError:
            pytest.fail(f"{selector} shows {self.text(selector)!r}, not {text!r}; "
                        f"the console has {self.driver.get_log('browser')}")

    def click(self, selector):
        """Clicks whatever is on top at the element's centre."""
        from selenium.webdriver import ActionChains
        ActionChains(self.driver, duration=0).click(self.find(selector)).perform()

    def press(self, label):
        """Clicks the inspector's button or fold that shows this label."""
        found = self.driver.find_elements(
            "xpath", f"//*[@id='details']//*[self::button or self::summary][.='{label}']")
        next(each for each in found if each.is_displayed()).click()

    def type(self, keys):
        self.driver.switch_to.active_element.send_keys(keys)

    def errors(self):
        """All complaints but two. Containers that start meanwhile make Chromium drop requests,
        which the page mends. Newer dygraphs remark on any point beyond a chart's fixed range."""
        harmless = ("net::ERR_NETWORK_CHANGED", "out of Y bounds")
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] in ("SEVERE", "WARNING")
                and not any(words in entry["message"] for words in harmless)]

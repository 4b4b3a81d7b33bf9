"""A real Chromium, driven through the DevTools protocol over a pipe."""

import base64
import json
import os
import select
import shutil
import subprocess
import sys

import pytest

from decomp_framework import Result, Status, make_problem
from decomp_generate.families import planted_model

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1280,1000 --remote-debugging-pipe"
)
# Chromium takes its commands on descriptor 3 and answers on 4.
REDIRECT = 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1'
PATIENCE = 120
TROUBLE = ("Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening")
KEY_CODES = {"Tab": 9, "Enter": 13, " ": 32}
SHIFT = 8
DRAWN = """new Promise((done) => {
  const wait = () => requestAnimationFrame(
    document.body.dataset.ready ? () => requestAnimationFrame(() => done(true)) : wait);
  wait();
})"""


class Browser:
    def __init__(self, program, profile):
        flags = [*FLAGS.split(), f"--user-data-dir={profile}"]
        flags += ["--no-sandbox"] if os.geteuid() == 0 else []
        self.process = subprocess.Popen(
            ["sh", "-c", REDIRECT, "sh", program, *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.events, self.unread, self.calls, self.session = [], b"", 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE)[0], "Chromium is silent"
            chunk = self.process.stdout.read(1 << 20)
            assert chunk, "Chromium has gone"
            self.unread += chunk
        text, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(text))
        return self.events[-1]

    def call(self, method, **params):
        self.calls += 1
        message = {"id": self.calls, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.calls:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def seen(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    def open(self, path, width, height):
        self.events.clear()
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Emulation.setFocusEmulationEnabled", enabled=True)
        self.call("Page.navigate", url=path.as_uri())
        while not self.seen("Page.loadEventFired"):
            self.receive()
        self.evaluate(DRAWN)

    def evaluate(self, code):
        answer = self.call(
            "Runtime.evaluate", expression=code, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def text(self, selector):
        """What a user sees in the first such element that is visible, or None."""
        shown = "(each) => each.checkVisibility({visibilityProperty: true})"
        return self.evaluate(
            f"[...document.querySelectorAll({selector!r})].find({shown})?.innerText"
        )

    def box(self, selector):
        element = f"document.querySelector({selector!r})"
        return self.evaluate(f"{element}.getBoundingClientRect().toJSON()")

    def place(self, selector, x, y):
        """A point given as shares of an element, which is first scrolled into view."""
        self.evaluate(f"document.querySelector({selector!r}).scrollIntoView({{block: 'nearest'}})")
        box = self.box(selector)
        return {"x": box["x"] + x * box["width"], "y": box["y"] + y * box["height"]}

    def table(self, name):
        rows = f"[...document.querySelectorAll('#{name} tbody tr')]"
        return self.evaluate(f"{rows}.map((row) => [...row.cells].map((c) => c.innerText))")

    def mouse(self, kind, selector, x=0.5, y=0.5, **more):
        self.call("Input.dispatchMouseEvent", type=kind, **self.place(selector, x, y), **more)
        self.evaluate(DRAWN)

    def click(self, selector):
        for kind in ("mousePressed", "mouseReleased"):
            self.mouse(kind, selector, button="left", clickCount=1)

    def hover(self, x, y):
        self.mouse("mouseMoved", "#matrix", x, y)
        return self.tip()

    def tap(self, x, y):
        for kind, points in (("touchStart", [self.place("#matrix", x, y)]), ("touchEnd", [])):
            self.call("Input.dispatchTouchEvent", type=kind, touchPoints=points)
        self.evaluate(DRAWN)
        return self.tip()

    def tip(self):
        text = self.text("#tip")
        return text and text.split("\n")

    def press(self, *keys, shift=False):
        for key in keys:
            text = "\r" if key == "Enter" else key if len(key) == 1 else ""
            event = {"key": key, "windowsVirtualKeyCode": KEY_CODES.get(key, 0)}
            event["modifiers"] = SHIFT if shift else 0
            self.call("Input.dispatchKeyEvent", type="keyDown", text=text, **event)
            self.call("Input.dispatchKeyEvent", type="keyUp", **event)
        self.evaluate(DRAWN)

    def screenshot(self):
        return base64.b64decode(self.call("Page.captureScreenshot")["data"])

    def close(self):
        self.process.terminate()
        self.process.communicate()


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not program or sys.platform == "win32":
        pytest.skip("needs chromium on the PATH, and a POSIX shell to start it")
    browser = Browser(program, tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's page, which must raise no error and fetch nothing."""
    path = tmp_path / "report.html"

    def open_page(result, width=1280, height=1000):
        result.write(path)
        browser.open(path, width, height)
        return path

    yield open_page
    assert not browser.seen(*TROUBLE)
    asked = {event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")}
    assert {url for url in asked if not url.startswith("data:")} == {path.as_uri()}


@pytest.fixture(scope="session")
def planted():
    return planted_model("flow", 4, 6)


@pytest.fixture(scope="session")
def result_of():
    def result(found, *alternatives):
        problem = make_problem(found.matrix, measure="white")
        return Result(Status.FEASIBLE, found, alternatives=alternatives, problem=problem)

    return result

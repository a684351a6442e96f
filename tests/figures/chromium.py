"""Drives a headless Chromium through its DevTools pipe, with real mouse and key events."""

import itertools
import json
import os
import select
import subprocess
import time

_PATIENCE_S = 120
_QUIET = ("gpu", "quic", "background-networking", "component-update", "sync")
_COMPLAINTS = (
    "Log.entryAdded",
    "Page.javascriptDialogOpening",
    "Runtime.consoleAPICalled",
    "Runtime.exceptionThrown",
)


class Chromium:
    """One tab. `events` holds all that the browser said unasked."""

    def __init__(self, program, profile):
        flags = ["--headless", "--no-first-run", *(f"--disable-{part}" for part in _QUIET)]
        flags += ["--remote-debugging-pipe", f"--user-data-dir={profile}"]
        flags += ["--no-sandbox"] * (os.geteuid() == 0)
        piped = 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'  # it reads 3 and writes 4
        command = ["sh", "-c", piped, "sh", program, *flags, "about:blank"]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
        )
        self._numbers, self._unread, self._session, self.events = itertools.count(1), b"", {}, []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        with self._process:  # which closes the pipes, and so ends the browser
            self._process.terminate()

    def attach(self):
        targets = self.until(lambda: self.call("Target.getTargets")["targetInfos"])
        tab = next(one["targetId"] for one in targets if one["type"] == "page")
        self._session = self.call("Target.attachToTarget", targetId=tab, flatten=True)
        for domain in ("Log", "Network", "Page", "Runtime"):
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while (reply := self._receive()).get("id") != number:
            self.events.append(reply)
        assert "error" not in reply, reply
        return reply["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], _PATIENCE_S)[0], "no answer"
            more = self._process.stdout.read(1 << 20)
            assert more, "the browser has ended"
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def said(self, *methods):
        return [event["params"] for event in self.events if event["method"] in methods]

    def complaints(self):
        self.evaluate("0")
        return self.said(*_COMPLAINTS)

    def until(self, find):
        deadline = time.monotonic() + _PATIENCE_S
        while not (found := find()):
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.01)
        return found

    def open(self, path, *, width=1200, scripts=True):
        size = {"width": width, "height": 1400, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        self.until(lambda: self.call("Page.enable") or self.said("Page.loadEventFired"))

    def evaluate(self, code):
        reply = self.call(
            "Runtime.evaluate", expression=code, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def each(self, selector, code):
        """The value of some JavaScript for each element, which it knows as `it`."""
        found = f"document.querySelectorAll({json.dumps(selector)})"
        return self.evaluate(f"[...{found}].map((it) => {code})")

    def texts(self, selector):
        return self.each(selector, "it.innerText")

    def place(self, selector, index=0, across=0.5):
        """A point of an element, which is scrolled into view."""
        found = f"document.querySelectorAll({json.dumps(selector)})[{index}]"
        self.evaluate(f"{found}.scrollIntoView({{block: 'nearest'}})")
        box = self.evaluate(f"{found}.getBoundingClientRect().toJSON()")
        return {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2}

    def mouse(self, kind, place, **more):
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", **place, **more)

    def drag(self, start, end):
        self.mouse("Pressed", start, button="left", clickCount=1)
        if end != start:
            self.mouse("Moved", end, button="left")
        self.mouse("Released", end, button="left", clickCount=1)

    def click(self, selector, index=0):
        place = self.place(selector, index)
        self.drag(place, place)

    def press(self, *keys):
        for key in keys:
            self.call("Input.dispatchKeyEvent", type="keyDown", key=key)

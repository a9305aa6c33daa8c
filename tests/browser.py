"""The machine's own Chromium, with no network."""

import os
import shutil
from contextlib import contextmanager

PROGRAM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome", "msedge"])), None)
FLAGS = ["--enable-unsafe-swiftshader", "--disable-quic", "--disable-background-networking", "--disable-sync"]


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    is_root = getattr(os, "geteuid", lambda: 1)() == 0  # Chromium refuses to sandbox itself then.
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=PROGRAM, args=FLAGS, chromium_sandbox=not is_root)
        yield browser.new_context(offline=True, viewport={"width": 1150, "height": 900})
        browser.close()

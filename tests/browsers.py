"""Headless Chromium, without its own traffic."""

import os
import shutil
from contextlib import contextmanager

import pytest

QUIET = "disable-gpu disable-quic no-first-run disable-background-networking"
QUIET += " disable-component-update disable-sync"


@contextmanager
def chromium():
    if not (program := shutil.which("chromium")):
        (pytest.fail if os.environ.get("RADIOSHED_REQUIRE_SHARED") else pytest.skip)(
            "needs chromium on PATH"
        )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = [f"--{flag}" for flag in QUIET.split()]
        yield playwright.chromium.launch(executable_path=program, args=flags)

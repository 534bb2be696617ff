"""A real browser, for pages that write what they found into their body as JSON."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest


def in_browser(page, folder):
    browser = (
        os.environ.get("CSRAP_BROWSER") or shutil.which("chromium") or shutil.which("google-chrome")
    )
    if not browser:
        pytest.skip("Chromium is not on PATH, and CSRAP_BROWSER is not set")
    (folder / "inspector.html").write_text(page)
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--allow-file-access-from-files",
        "--autoplay-policy=no-user-gesture-required",
        "--dump-dom",
    ]
    flags += [f"--user-data-dir={folder / 'profile'}", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    dom = subprocess.run(
        [browser, *flags, (folder / "inspector.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    ).stdout
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.S)[1]))

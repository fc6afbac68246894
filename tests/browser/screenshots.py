"""Retakes the pictures in docs/images: `PYTHONPATH=.:app .venv/bin/python -m tests.browser.screenshots`."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from gamelan_app.bundle import build_site
from gamelan_core.notation import library
from gamelan_core.notation.link import encode_link
from tests.browser.harness import FOLDER, SLOW, Host, Tab, launch_chromium

IMAGES = Path(__file__).parents[2] / "docs/images"


def save(tab, name, shown):
    expect(tab.page.locator(shown).first).to_be_visible(timeout=SLOW)
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(1500)
    picture = Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(IMAGES / f"{name}.png", optimize=True)


def take_all(browser, url):
    def opened(piece, width, height):
        context = browser.new_context(viewport={"width": width, "height": height}, service_workers="block")
        return Tab(context.new_page()).open(url + encode_link(library.text(piece)))

    desk = opened("ladrang-wilujeng", 1280, 680)
    save(desk, "notation", "#score svg")
    desk.share()
    save(desk, "share", "#qr-code svg")
    desk.page.set_viewport_size({"width": 1280, "height": 900})
    desk.press("Close", "Transcribe", "Try an example")
    save(desk, "transcribe", '[data-plot="roll"] canvas')
    desk.press("Structure", "Try an example")
    save(desk, "structure", '[data-plot="first-cycle"] canvas')

    phone = opened("lancaran-ricik-ricik", 390, 1000)
    phone.press("Practise", "Try an example")
    save(phone, "practise", "#marking")


def main():
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        build_site(Path(folder) / FOLDER)
        take_all(launch_chromium(playwright), Host(Path(folder)).url)


if __name__ == "__main__":
    main()

import re
from importlib.resources import files

import pytest
from playwright.sync_api import expect

from tests.browser.harness import SLOW
from tests.browser.pieces import RICIK

AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")


def assert_accessible_and_fits(tab):
    tab.page.evaluate(f"() => {{ if (!window.axe) {{ {AXE} }} }}")
    violations = tab.page.evaluate(
        "axe.run({resultTypes: ['violations']}).then((result) => result.violations)"
    )
    serious = [found for found in violations if found["impact"] in ("serious", "critical")]
    assert [(found["id"], [node["html"][:200] for node in found["nodes"]]) for found in serious] == []
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= tab.page.viewport_size["width"]


@pytest.mark.parametrize("width", [360, 1280])
def test_every_view_is_accessible_and_fits(new_tab, host, width):
    phone = {"has_touch": True, "is_mobile": True} if width < 500 else {}
    tab = new_tab(viewport={"width": width, "height": 740}, **phone).open(host.url)

    def use(*names):
        tab.press(*names, touch=bool(phone))

    def unfold_all():
        for summary in tab.page.locator("summary:visible").all():
            summary.click()

    tab.write(RICIK.replace("0305", "0405"), "Ricik")
    unfold_all()
    assert_accessible_and_fits(tab)
    tab.write(RICIK, "Ricik")
    for dialog, content in (
        ("Library", "#pieces"),
        ("Share", "#qr-code"),
        ("Export", "#exporting-dialog ul"),
    ):
        use(dialog)
        expect(tab.page.locator(content)).to_be_visible()
        assert_accessible_and_fits(tab)
        use("Close")
    for presses, content in (
        (("Sound",), ".mixer"),
        (("Analysis",), "#analysis table"),
        (("Practise", "Try an example"), "#marking"),
        (("Present",), ".presenting"),
        (("Exit", "Transcribe", "Try an example", "Next note"), "#chosen-note"),
        (("Structure", "Try an example"), '[data-plot="first-cycle"] canvas'),
    ):
        use(*presses)
        expect(tab.page.locator(content).first).to_be_visible(timeout=SLOW)
        unfold_all()
        assert_accessible_and_fits(tab)


def test_the_keyboard_alone_chooses_a_piece_and_a_note_and_plays(app):
    keyboard = app.page.keyboard

    def tab_to(control):
        for _ in range(60):
            keyboard.press("Tab")
            if control.evaluate("element => element.matches(':focus')"):
                return
        raise AssertionError("Tab never reaches it")

    tab_to(app.button("Library"))
    keyboard.press("Enter")
    tab_to(app.page.locator('[data-value="lancaran-bendrong"]'))
    keyboard.press("Enter")
    app.expect_title("Bendrong")
    tab_to(app.page.locator("#score"))
    for _ in range(4):
        keyboard.press("ArrowRight")
    expect(app.page.locator("#score .chosen")).to_have_attribute("data-id", "b3")
    keyboard.press("Space")
    expect(app.page.locator("#score .sounding")).to_be_visible()
    keyboard.press("Enter")
    expect(app.text_box).to_be_focused()


def test_indonesian_follows_the_browser_and_covers_messages(new_tab, host):
    tab = new_tab(locale="id-ID").open(host.url)
    expect(tab.page.locator("html")).to_have_attribute("lang", "id")
    expect(tab.button("Bagikan")).to_be_visible()
    tab.write(RICIK.replace("0305", "0405"), "Ricik")
    expect(tab.page.locator("#problems")).to_contain_text(re.compile("baris 2, kolom 12.*tidak"))

    tab.page.get_by_label("Language / Bahasa").select_option("en")
    expect(tab.page.locator("#problems")).to_contain_text("line 2, column 12")
    expect(tab.text_box).to_have_value(re.compile("0405"))
    tab.reload()
    expect(tab.button("Share")).to_be_visible()

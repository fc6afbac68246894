import io
import re

import numpy as np
import soundfile
from playwright.sync_api import expect

from gamelan_core.audio import wav_bytes
from gamelan_core.notation import read
from gamelan_core.performance import INSTRUMENTS, RATE, perform, render
from tests.browser.harness import SLOW, launch_chromium
from tests.browser.pieces import RICIK

# Taps whatever reaches the speakers, and notes each note that lights up.
LISTEN = """
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (target) {
  if (target instanceof AudioDestinationNode) connect.call(this, (window.meter = new AnalyserNode(this.context)));
  return connect.call(this, target);
};
window.peak = async (milliseconds) => {
  let peak = 0;
  for (const end = performance.now() + milliseconds; performance.now() < end; ) {
    const samples = new Float32Array(2048);
    meter.getFloatTimeDomainData(samples);
    peak = Math.max(peak, ...samples.map(Math.abs));
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  return peak;
};
window.lit = [];
const add = DOMTokenList.prototype.add;
DOMTokenList.prototype.add = function (name) {
  add.apply(this, arguments);
  if (name !== "sounding") return;
  const id = +[...document.querySelectorAll("#app > *")].map((root) => root.shadowRoot?.querySelector(".sounding"))
    .find(Boolean).dataset.id.slice(1);
  if (lit.at(-1) !== id) lit.push(id);
};
"""


def lit_notes(tab, count):
    tab.page.evaluate("lit.length = 0")
    for _ in range(300):
        if len(lit := tab.page.evaluate("lit")) >= count:
            return lit
        tab.page.wait_for_timeout(100)
    raise AssertionError(f"Only {lit} lit up")


def test_playing_sounds_follows_the_score_and_obeys_its_controls(new_tab, host):
    tab = new_tab(script=LISTEN).open(host.url)
    tab.write(RICIK, "Ricik")
    tab.press("Sound", "Play")
    lit = lit_notes(tab, 5)
    assert lit == sorted(lit)
    assert 0.02 < tab.page.evaluate("peak(600)") <= 1

    tab.page.get_by_label("Loop", exact=True).select_option("line 2")
    expect(tab.page.locator('#score .sounding[data-id="b17"]')).to_be_visible()
    lit = lit_notes(tab, 20)
    assert 16 <= min(lit) < max(lit) <= 31
    assert lit != sorted(lit)

    for name in perform(read(RICIK).piece).instruments:
        tab.press(f"Mute {name}")
    expect(tab.button("Mute gong")).to_have_attribute("aria-pressed", "true")
    tab.page.wait_for_timeout(500)
    assert tab.page.evaluate("peak(500)") < 1e-3
    tab.press("Solo saron")
    expect(tab.button("Solo saron")).to_have_attribute("aria-pressed", "true")
    assert tab.page.evaluate("peak(1200)") > 0.02

    tab.press("Stop")
    expect(tab.page.locator("#score .sounding")).to_have_count(0)
    tab.page.locator('#score .note[data-id="b25"]').click()
    tab.page.get_by_label("Count in").check()
    tab.page.locator("#tempo").fill("70")
    expect(tab.page.locator("output")).to_have_text("70")
    tab.press("Play")
    expect(tab.button("Pause")).to_be_visible()
    assert tab.page.evaluate("peak(1500)") > 0.01
    assert tab.page.locator("#score .sounding").count() == 0
    assert lit_notes(tab, 1)[0] == 25


def test_presenting_shows_only_the_score_and_space_plays_and_pauses(app):
    before = app.page.locator("#score .note").first.bounding_box()["width"]
    app.press("Present")
    expect(app.text_box).to_be_hidden()
    expect(app.button("Share")).to_be_hidden()
    app.page.keyboard.press("Space")
    expect(app.page.locator("#score .sounding").first).to_be_visible()
    assert app.page.locator("#score .note").first.bounding_box()["width"] > 1.3 * before
    app.page.keyboard.press("Space")
    expect(app.button("Play")).to_be_visible()
    app.press("Exit")
    expect(app.text_box).to_be_visible()


def test_a_part_shows_as_notation_and_the_download_is_the_commands_performance(app):
    app.write(RICIK, "Ricik")
    app.press("Sound")
    app.page.get_by_label("Show as notation").select_option("peking")
    expect(app.page.locator('#score .note[data-id^="m"]').first).to_be_visible()

    app.press("Export")
    heard, _ = soundfile.read(io.BytesIO(app.download(app.page.locator('[data-value="wav"]'))))
    np.testing.assert_allclose(heard, render(perform(read(RICIK).piece)), atol=2e-3)


def test_a_take_through_the_microphone_is_marked(playwright, new_tab, host, tmp_path):
    played = read(RICIK.replace("0305 0605", "0305 0205")).piece
    others = [name for name in INSTRUMENTS if name != "saron"]
    sound = render(perform(played), tempo=240, muted=others)
    (tmp_path / "take.wav").write_bytes(wav_bytes(np.concatenate([np.zeros(RATE), sound]), RATE))
    fakes = (
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={tmp_path}/take.wav%noloop",
    )
    browser = launch_chromium(playwright, *fakes)

    tab = new_tab(browser=browser, permissions=["microphone"]).open(host.url)
    tab.write(RICIK, "Ricik")
    tab.press("Practise", "Record")
    expect(tab.button("Stop recording")).to_be_visible()
    tab.page.wait_for_timeout(10_500)
    tab.press("Stop recording")
    expect(tab.page.locator("#marking td")).to_have_text(["15", "1", "0", "0"], timeout=SLOW)
    expect(tab.button("Loop gatra 2")).to_be_visible()
    expect(tab.page.locator("#score svg").nth(1)).to_have_attribute("aria-label", re.compile("wrong"))

    tab.page.context.clear_permissions()
    tab.page.context.grant_permissions([])
    tab.press("Record")
    expect(tab.page.locator("#practice")).to_contain_text("The microphone was refused")

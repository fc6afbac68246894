import json
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from gamelan_app.cli import main
from gamelan_core.audio import Recording, wav_bytes
from gamelan_core.performance.examples import example_recording
from gamelan_core.transcription import transcribe
from gamelan_core.tuning_files import read_tuning
from tests.browser.harness import SLOW
from tests.browser.pieces import as_wav, encoded, upload
from tests.shared_data import SHARED, needs_shared

PLAYED = SHARED / "audio/played"


def transcribed(tab, name, content):
    tab.choose("transcribe.choose", upload(name, content))
    expect(tab.page.locator("#heard")).to_contain_text(name, timeout=SLOW)
    return json.loads(tab.download(tab.page.locator('#written [data-value="json"]')))


def keys(record):
    return [note["key"] for note in record["notes"]]


def onsets(record):
    return [note["onset"] for note in record["notes"]]


@needs_shared
def test_real_playing_gives_the_commands_notes_and_opens_in_the_editor(app, tmp_path, capsys):
    take = tmp_path / "take.wav"
    take.write_bytes(as_wav(PLAYED / "kebo-giro-saron.mp3"))
    main(["transcribe", str(take), "--format", "json"])
    command = json.loads(capsys.readouterr().out)

    app.press("Transcribe")
    page = transcribed(app, take.name, take.read_bytes())
    assert len(page["notes"]) > 35
    assert keys(page) == keys(command) == app.plot_data("roll", 0, "key")
    assert onsets(page) == pytest.approx(onsets(command), abs=0.005)
    app.press("Open in the editor")
    expect(app.text_box).to_have_value(command["gspn"])


def test_correcting_phrasing_and_keeping_the_tuning(app):
    app.press("Transcribe", "Try an example")
    expect(app.page.locator("#heard")).to_contain_text("Synthesised example", timeout=SLOW)
    heard = app.plot_data("roll", 0, "key")
    written = app.page.locator("#written .score")

    app.press("Next note", "Next note")
    expect(app.page.locator("#chosen-note")).to_contain_text("Note 2 of")
    other = "1" if heard[1] != "1" else "2"
    app.page.get_by_label("Key", exact=True).select_option(other)
    app.press("Previous note", "Delete the note")
    expect(app.page.locator("#chosen-note")).to_have_count(0)
    assert app.plot_data("roll", 0, "key") == [other, *heard[2:]]
    assert app.digits("#written")[0] == other

    roll = app.page.locator('[data-plot="roll"]')
    roll.click(position={"x": 400, "y": 105})  # key 4, which the example lacks
    app.page.get_by_role("button", name=re.compile(r"Add \w+ here")).click()
    expect(app.page.locator("#chosen-note")).to_contain_text(f"of {len(heard)}:")

    for control in ("Gatra later", "Double the beat"):
        before = written.inner_html()
        app.press(control)
        expect(written).not_to_have_js_property("innerHTML", before)

    cursor = "Bokeh.documents.at(-1).roots().find(p => p.name === 'roll').center.at(-1).location"
    start = app.page.evaluate(cursor)
    app.page.locator("#heard audio").evaluate("audio => audio.play()")
    app.page.wait_for_timeout(1500)
    assert app.page.evaluate(cursor) > start + 0.3

    app.page.get_by_label("Name of this gamelan").fill("Kyai Sekolah")
    app.press("Save the tuning")
    expect(app.page.locator("#measured-tuning")).to_contain_text("Saved as “Kyai Sekolah”")
    tuning = read_tuning(app.download(app.page.locator("#measured-tuning").get_by_text("Scala")))
    app.reload()
    app.write(f"Coba, {tuning.laras}\n2 1 2 3", "Coba")
    app.press("Sound")
    expect(app.page.locator("#sound-tuning")).to_contain_text("Kyai Sekolah")


def test_a_papers_method_plots_its_envelopes(app):
    app.press("Transcribe")
    app.unfold("The papers' methods")
    app.page.get_by_label("Method", exact=True).select_option("acc")
    app.press("Try an example")
    assert max(app.plot_data("envelopes", 0, "level")) > 0
    app.page.get_by_label("Method", exact=True).select_option("network")
    expect(app.page.locator('[data-plot="envelopes"]')).to_have_count(0, timeout=SLOW)
    app.choose("transcribe.model", upload("model.onnx", b"not a model"))
    expect(app.page.locator("#transcribe-view [role=alert]")).to_contain_text("ONNX", timeout=SLOW)


def test_every_format_gives_the_same_notes_whatever_its_name(app):
    sound = example_recording("solo").samples(44_100)
    long = np.tile(sound, int(70 * 44_100 / len(sound)) + 1)  # past the minute at which MP3 is cut up
    app.press("Transcribe")
    for kind, samples in (("FLAC", sound), ("OGG", sound), ("MP3", long)):
        expected = transcribe(Recording.from_samples(samples, 44_100)).to_json()
        found = transcribed(app, f"{kind}.wav", encoded(samples, 44_100, kind))
        assert keys(found) == keys(expected)
        assert onsets(found) == pytest.approx(onsets(expected), abs=0.06)


def test_m4a_is_read(app):
    # Made from the synthesiser's demung playing 2 3 5 6 5 3 2 1, as ffmpeg's AAC at 24 kbit/s.
    content = (Path(__file__).parent / "demung.m4a").read_bytes()
    app.press("Transcribe")
    assert keys(transcribed(app, "memo.m4a", content)) == list("23565321")


def test_files_that_hold_no_music_get_a_plain_message_and_work_can_be_cancelled(app):
    app.press("Transcribe")
    view = app.page.locator("#transcribe-view")
    for content, words in (
        (b"Just some words.", "not audio"),
        (b"", "empty"),
        (wav_bytes(np.zeros(8000), 8000), "silen"),
    ):
        app.choose("transcribe.choose", upload("take.wav", content))
        expect(view.get_by_role("alert")).to_contain_text(words, timeout=SLOW)

    sound = example_recording("solo").samples(8000)
    app.choose("transcribe.choose", upload("long.wav", wav_bytes(np.resize(sound, 8000 * 2400), 8000)))
    expect(view.locator("progress[value]")).to_be_visible(timeout=SLOW)
    app.press("Notation")
    app.write("Sambil Menunggu: S1-R2\n2123", "Sambil Menunggu")
    app.press("Transcribe", "Cancel")
    expect(view.locator("progress")).to_have_count(0)
    expect(app.page.locator("#heard")).to_have_count(0)

    whole = wav_bytes(sound, 8000)
    assert transcribed(app, "cut.wav", whole[: len(whole) // 2])["notes"]
    expect(view).to_contain_text("cut off")


@needs_shared
def test_the_real_ensemble_shows_its_form_and_distribution(app):
    app.press("Structure")
    app.choose("first.choose", PLAYED / "kebo-giro-ensemble.mp3")
    expect(app.page.locator("[data-form]")).to_have_text("Lancaran", timeout=SLOW)
    (image,) = app.plot_data("first-top", 0, "image")
    assert len(image) > 256 * 140
    assert max(image) > 0
    assert len(app.plot_data("first-timeline", 0, "end")) > 55


def test_the_papers_plots_follow_the_settings_and_two_recordings_stand_side_by_side(app):
    clicks = np.zeros(30 * 8000)
    clicks[::4000] = 1
    app.press("Structure")
    app.choose("first.choose", upload("clicks.wav", wav_bytes(clicks, 8000)))
    expect(app.page.locator("[data-form]")).to_have_text("Form unknown", timeout=SLOW)
    app.unfold("The paper's plots")
    heights, periods = (app.plot_data("first-frame", 0, column) for column in ("height", "period"))
    assert periods[np.argmax(heights)] == pytest.approx(0.5, abs=0.011)

    app.unfold("Settings of the periodicity")
    app.page.get_by_label("Frame and hop").select_option("512")
    app.page.get_by_label("Clusters (").fill("10")
    app.page.get_by_label("Clusters (").press("Enter")
    expect(app.page.locator("#structure-view table")).to_contain_text("of 10 clusters", timeout=SLOW)
    exported = json.loads(app.download(app.page.locator('[data-action="first.export"][data-value="json"]')))
    assert (exported["periodicity"]["hop"], exported["periodicity"]["clusters"]) == (128, 10)

    app.press("Compare with another recording")
    app.page.locator('[data-action="second.example"]').click()
    assert app.plot_data("second-top", 0, "image")
    first, second = (
        app.page.locator(f'[data-plot="{name}-top"]').bounding_box() for name in ("first", "second")
    )
    assert first["x"] + first["width"] < second["x"]
    expect(app.page.locator('[data-plot="second-cycle"] canvas').first).to_be_visible()

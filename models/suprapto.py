"""Rebuilds the time-frequency model of `--method acc`: `python -m models.suprapto ../shared/audio/strokes`."""

import argparse
import csv
import json
from pathlib import Path

from gamelan_core.audio import Recording, open_recording
from gamelan_core.transcription.papers.saron_model import TABLE, build_model

CREDIT = "From strokes on Casa da Música's gamelan. © 2014 Digitópia, Casa da Música; Artistic 2.0."


def training_strokes(
    folder: Path, instrument: str, laras: str | None = None
) -> list[tuple[str, float, Recording]]:
    """The key, pitch and sound of each stroke that the folder's index allows training on."""
    with (folder / "index.csv").open(encoding="utf-8") as index:
        return [
            (row["key"], float(row["hz"]), open_recording(folder / row["file"]))
            for row in csv.DictReader(index)
            if row["use"] == "train" and row["instrument"] == instrument and laras in (None, row["laras"])
        ]


def table_text(folder: Path) -> str:
    model = build_model((recording, hz) for _, hz, recording in training_strokes(folder, "saron"))
    table = {
        "credit": CREDIT,
        "columns": ["Hz from the fundamental", "alpha", "beta a second"],
        "rows": model.rows(),
    }
    return json.dumps(table, ensure_ascii=False).replace("], ", "],\n") + "\n"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("strokes", type=Path, help="a folder of single strokes with an index.csv")
    TABLE.write_text(table_text(parser.parse_args().strokes), encoding="utf-8")

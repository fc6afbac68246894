"""From strokes to notation."""

"""From a recording to named keys."""

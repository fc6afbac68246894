"""The Transcribe view: from a recording to a roll that can be corrected, a tuning and notation."""

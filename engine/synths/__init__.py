"""The sound engines' DSP: one file for each engine that `engine.model.engines` declares."""

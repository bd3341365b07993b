"""The looper. `looper.py` is its half on the audio thread; `booth.py` is what commands talk to."""

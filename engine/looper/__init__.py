"""The looper. `looper.py` is its half on the audio thread; `store.py` is what commands talk to."""

"""The parts of a running rig. Each is a RigService, listed in `rig/rig.py`."""

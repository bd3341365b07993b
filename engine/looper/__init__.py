"""The looper's state machine and its takes. `engine.realtime` plays and records their audio."""

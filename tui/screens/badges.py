"""The badges at the left of the footer: states that change what keys and controllers do."""

from tui.scene import Scene

_CLOCK = {"following": "SYNC", "waiting": "SYNC?", "lost": "SYNC LOST"}


def badges(scene: Scene, mode: str) -> tuple[tuple[str, str], ...]:
    fill = {"on": "FILL", "once": "FILL 1", "queued": "FILL▸"}.get(scene.pulse.fill, "")
    following = scene.info.midi.clock == "following"
    found = (
        (scene.project.mode.upper() * (scene.project.mode != "pattern"), "good"),
        (mode, "accent"),
        ("● REC" * scene.info.recording, "error"),
        ("ENTRY" * scene.info.midi.entry, "error"),
        ("LEARN" * bool(scene.info.midi.learning), "warning"),
        (_CLOCK.get(scene.info.midi.clock, ""), "good" if following else "warning"),
        ("CLICK" * scene.info.metronome, "page"),
        (fill, "queued"),
    )
    return tuple(badge for badge in found if badge[0])

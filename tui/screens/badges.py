"""The badges at the left of the footer: states that change what keys and controllers do."""

from engine.rig.protocol import Info
from engine.sequencer.looping import RECORDING
from tui.scene import Scene

_CLOCK = {"following": "SYNC", "waiting": "SYNC?", "lost": "SYNC LOST"}


def badges(scene: Scene, mode: str) -> tuple[tuple[str, str], ...]:
    fill = {"on": "FILL", "once": "FILL 1", "queued": "FILL▸"}.get(scene.pulse.fill, "")
    following = scene.info.midi.clock == "following"
    peers = scene.info.link_peers
    looping = any(each.state in RECORDING for each in scene.pulse.looper.channels.values())
    found = (
        (scene.project.mode.upper() * (scene.project.mode != "pattern"), "good"),
        (mode, "accent"),
        ("● REC" * scene.info.recording, "error"),
        ("● LOOP" * looping, "error"),
        ("ENTRY" * scene.info.midi.entry, "error"),
        ("LEARN" * bool(scene.info.midi.learning), "warning"),
        (_CLOCK.get(scene.info.midi.clock, ""), "good" if following else "warning"),
        (_capture(scene.info), "error"),
        (_set_list(scene.info), "queued" if scene.info.setlist.queued else "page"),
        ("" if peers is None else f"LINK {peers}", "good" if peers else "warning"),
        ("CLICK" * scene.info.metronome, "page"),
        (fill, "queued"),
    )
    return tuple(badge for badge in found if badge[0])


def _capture(info: Info) -> str:
    return "● WAV {}:{:02}".format(*divmod(info.capture.seconds, 60)) if info.capture else ""


def _set_list(info: Info) -> str:
    state = info.setlist
    if state.queued:
        return f"SET▸{state.queued}"
    return f"SET {state.current}/{len(state.titles)}" if state.current else ""

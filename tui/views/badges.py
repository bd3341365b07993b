"""The badges at the left of the footer: states that change what keys and controllers do."""

from engine.protocol.messages import Info
from engine.sequencer.looping import RECORDING
from tui.views.state import Scene

_CLOCK = {"following": "SYNC", "waiting": "SYNC?", "lost": "SYNC LOST"}
_BRIEF = {"TIMELINE": "TL", "SYNC LOST": "LOST", "CLICK": "CLK", "ENTRY": "ENT", "LEARN": "LRN"}


def badges(scene: Scene, mode: str, room: int) -> tuple[tuple[str, str], ...]:
    """Each one's text and colour. When they need more room than there is, they are made brief."""
    found = _states(scene, mode)
    if sum(len(text) + 2 for text, _ in found) <= room:
        return tuple((f" {text} ", role) for text, role in found)
    return tuple((f" {_BRIEF.get(text) or _first_word(text)}", role) for text, role in found)


def _first_word(text: str) -> str:
    return text.replace("● ", "●").split()[0]


def _states(scene: Scene, mode: str) -> list[tuple[str, str]]:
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
    return [badge for badge in found if badge[0]]


def _capture(info: Info) -> str:
    return "● WAV {}:{:02}".format(*divmod(info.capture.seconds, 60)) if info.capture else ""


def _set_list(info: Info) -> str:
    state = info.setlist
    if state.queued:
        return f"SET▸{state.queued}"
    return f"SET {state.current}/{len(state.titles)}" if state.current else ""

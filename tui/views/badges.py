"""The badges at the left of the footer: states that change what keys and controllers do."""

from engine.protocol.messages import Info
from engine.sequencer.looping import RECORDING
from tui.views.state import ViewState

_CLOCK = {"following": "SYNC", "waiting": "SYNC?", "lost": "SYNC LOST"}
_BRIEF = {"TIMELINE": "TL", "SYNC LOST": "LOST", "CLICK": "CLK", "ENTRY": "ENT", "LEARN": "LRN"}


def badges(state: ViewState, mode: str, room: int) -> tuple[tuple[str, str], ...]:
    """Each badge's text and colour. They are shortened if there is too little room."""
    found = _states(state, mode)
    if sum(len(text) + 2 for text, _ in found) <= room:
        return tuple((f" {text} ", role) for text, role in found)
    return tuple((f" {_BRIEF.get(text) or _first_word(text)}", role) for text, role in found)


def _first_word(text: str) -> str:
    return text.replace("● ", "●").split()[0]


def _states(state: ViewState, mode: str) -> list[tuple[str, str]]:
    fill = {"on": "FILL", "once": "FILL 1", "queued": "FILL▸"}.get(state.play.fill, "")
    following = state.info.midi.clock == "following"
    peers = state.info.link_peers
    looping = any(each.state in RECORDING for each in state.play.looper.channels.values())
    found = (
        (state.project.mode.upper() * (state.project.mode != "pattern"), "good"),
        (mode, "accent"),
        ("● REC" * state.info.recording, "error"),
        ("● LOOP" * looping, "error"),
        ("ENTRY" * state.info.midi.entry, "error"),
        ("LEARN" * bool(state.info.midi.learning), "warning"),
        (_CLOCK.get(state.info.midi.clock, ""), "good" if following else "warning"),
        (_capture(state.info), "error"),
        (_set_list(state.info), "queued" if state.info.setlist.queued else "page"),
        ("" if peers is None else f"LINK {peers}", "good" if peers else "warning"),
        ("CLICK" * state.info.metronome, "page"),
        (fill, "queued"),
        (state.play.chord, "accent"),
        (f"{state.play.transpose:+}" * bool(state.play.transpose), "page"),
    )
    return [badge for badge in found if badge[0]]


def _capture(info: Info) -> str:
    return "● WAV {}:{:02}".format(*divmod(info.capture.seconds, 60)) if info.capture else ""


def _set_list(info: Info) -> str:
    state = info.setlist
    if state.queued:
        return f"SET▸{state.queued}"
    return f"SET {state.current}/{len(state.titles)}" if state.current else ""

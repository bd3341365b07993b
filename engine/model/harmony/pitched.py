"""Which of a sound's notes are part of the harmony, and which are drums."""

from engine.model import general_midi
from engine.model.pattern import BLANK_STEP, Step
from engine.model.scales import KEYS, folded_note
from engine.model.sound import Sound


def is_drum(sound: Sound) -> bool:
    """Whether the key, transposing and the tuning leave all of its notes alone."""
    if sound.drum != "auto":
        return sound.drum == "on"
    if channel := sound.spec.midi_channel(sound.params):  # another note would be another drum
        return channel == general_midi.DRUM_CHANNEL or general_midi.named_drum(sound) is not None
    return general_midi.drum_note(sound) is not None


def has_own_note(sound: Sound) -> bool:
    """Whether a step that names no note still plays one. A file may be a hit or a loop in any
    key, and a percussive synth is a hit unless it is called a bass or the like."""
    if sound.drum != "auto" or is_drum(sound):
        return not is_drum(sound)
    if sound.spec.plays_files:
        return False
    return sound.spec.melodic or general_midi.named_program(sound) is not None


def is_pitched(sound: Sound, pitch: int | None) -> bool:
    """Whether transposing and the tuning move a note. None is the sound's own."""
    return has_own_note(sound) if pitch is None else not is_drum(sound)


def key_shift(sound: Sound, key: str) -> int:
    """The semitones by which a key moves the sound's own pitch."""
    if sound.home_key in (key, None) or not has_own_note(sound):
        return 0
    return KEYS.index(key) - KEYS.index(sound.home_key)


def own_note(sound: Sound, key: str, step: Step = BLANK_STEP) -> int:
    """The note played by a step that names none."""
    if "pitch" in step.locks:
        return round(float(step.locks["pitch"])) + key_shift(sound, key) * routes_pitch(sound)
    return folded_note(round(float(sound.param("pitch"))) + key_shift(sound, key))


def routes_pitch(sound: Sound) -> bool:
    """Whether mod moves its pitch. If so, a pitch that differs on a step follows the key as it
    plays. If not, that is a lock, which a change of key rewrites."""
    return any(route.param == "pitch" for route in sound.routes)

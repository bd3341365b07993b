"""Commands allowed over OSC, which anyone who can send a packet can use.

A command is refused unless it is named here. Before adding one, check that it touches no file and
no setting of the rig, and cannot run another command.
"""

from collections.abc import Sequence

from engine.commands import registry, scopes
from engine.commands.settings import VERBS
from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.kinds import Text
from engine.model.project import Project

# Undo and redo are missing because a step may have saved or removed a preset or a snapshot.
_NAMED = """
play, stop, locate, panic, tap, metronome, record, fill, audition, hit,
play-stop, press, release, bend, control, knob, entry, rest, focus, select,
focus-notes, focus-sequence,
queue mute strip, queue mute sound, restore set, restore jump,
strip add, strip rename, strip move, strip remove,
sound add, sound rename, sound move, sound remove,
pattern add, pattern rename, pattern move, pattern remove, pattern switch, pattern column,
steps, step notes, step cycle, step chord, step invert, transpose, euclid, rotate, double, humanise,
step accent, step slide, step slice,
random velocity, random chance, random mod, random triggers, random sound,
turing random, turing print, distortion add, distortion remove, distortion move,
route add, route remove, copy step, paste step, clear step, copy page, paste page, clear page,
copy sound, paste sound, clear sound, copy pattern, paste pattern, clear pattern,
sound snapshot, sound-snapshot load, sound-snapshot rename, sound-snapshot remove,
clip split, timeline insert, timeline delete, row rename,
slice link, slice update, slice update-all, slice unpin,
slice add, slice capture, slice clone, slice rename, slice move, slice remove, slice go, slice cell,
clip add, clip move, clip resize, clip clone, clip rename, clip remove, timeline from-song,
metre set, metre remove,
sequence add, sequence copy, sequence rename, sequence remove,
note add, note move, note resize, note remove, point add, point move, point remove,
step-note add, selection copy, selection cut, selection paste, selection remove,
selection duplicate, selection move, selection resize, selection transpose, selection set,
selection nudge, selection ramp, selection reverse, selection speed, selection quantise,
selection humanise,
scene_next, scene_prev, scene_add, scene_remove, channel select,
loop record, loop play, loop pause, loop cycle, loop clear, loop undo
"""
_SCOPES = """
project strip sound param pin step step-note lock distortion route turing stage slice cell part clip
note point sequence layer cut scene arp
"""
_FORMS = ("pattern", "sequence", "snapshot", "automation")  # of a command that has several

OPEN_COMMANDS = frozenset(tuple(name.split()) for name in _NAMED.split(","))
OPEN_SCOPES = frozenset(_SCOPES.split())


def check(project: Project, said: Sequence[str]) -> Field | None:
    """Refuses a command that is not allowed over OSC. Returns the setting that it names, if any."""
    command, arguments = registry.look_up(said)
    name = command.name
    setting = len(name) == 2 and name[0] in VERBS and name[1] in OPEN_SCOPES
    if not (setting or name in OPEN_COMMANDS):
        raise _refusal(*name)
    command.check(arguments)
    if command.forms and (form := arguments[len(command.arguments) - 2].lower()) not in _FORMS:
        raise _refusal(*name, form)
    if not setting:
        return None
    place = command.arguments.index("FIELD")
    field = scopes.find(project, [name[1], *arguments[:place]]).field(arguments[place])
    if isinstance(field.kind, Text):  # every path is text
        raise _refusal(*name, field.name)
    return field


def _refusal(*name: str) -> UserError:
    return UserError(
        f"`{' '.join(name)}` is not open to OSC, which may only play and edit the project"
    )

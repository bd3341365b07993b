"""The sound engines, one to a file. Their DSP is in `engine.synths`, under the same names.

Projects store only what differs from these defaults, so the defaults are part of the file format.
"""

from engine.model.engines.bia_clone import BIA_CLONE
from engine.model.engines.hihat import HIHAT
from engine.model.engines.interface import Engine
from engine.model.engines.juno import JUNO
from engine.model.engines.kick import KICK
from engine.model.engines.midi import MIDI
from engine.model.engines.neuro import NEURO
from engine.model.engines.sampler import SAMPLER
from engine.model.engines.snare import SNARE
from engine.model.errors import unknown

__all__ = [
    "BIA_CLONE",
    "ENGINES",
    "HIHAT",
    "JUNO",
    "KICK",
    "MIDI",
    "NEURO",
    "SAMPLER",
    "SNARE",
    "SYNTHS",
    "Engine",
    "engine_named",
]

ENGINES: dict[str, Engine] = {
    engine.name: engine for engine in (KICK, SNARE, HIHAT, BIA_CLONE, JUNO, NEURO, SAMPLER, MIDI)
}
# The engines that make a sound with no file and no other gear.
SYNTHS = {name: each for name, each in ENGINES.items() if each.audible and not each.plays_files}


def engine_named(name: str) -> Engine:
    try:
        return ENGINES[name.lower()]
    except KeyError:
        raise unknown("engine", name, ENGINES) from None

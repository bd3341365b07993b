"""Routes and mappings name things, so they follow when those are renamed."""

from engine.commands import mapping_targets
from engine.model.midi import MidiConfig
from engine.model.names import folded
from engine.model.project import Project


def following(config: MidiConfig, old: Project, new: Project) -> MidiConfig:
    before, after = _names(old), _names(new)
    names = {
        (kind, folded(name)): after[kind, key]
        for (kind, key), name in before.items()
        if after.get((kind, key), name) != name
    }
    if not names:
        return config
    routes = (r.but(sound=names.get(("SOUND", folded(r.sound)), r.sound)) for r in config.routes)
    mappings = (m.but(target=mapping_targets.renamed(m.target, names)) for m in config.mappings)
    return config.but(routes=tuple(routes), mappings=tuple(mappings))


def _names(project: Project) -> dict[tuple[str, str], str]:
    return {
        **{("STRIP", strip.id): strip.name for strip in project.strips},
        **{("SOUND", sound.id): sound.name for sound in project.sounds()},
        **{("SLICE", row.id): row.name for row in project.song.slices},
    }

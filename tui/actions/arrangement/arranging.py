"""Actions that show the song and the timeline. Only a key within the view changes what plays."""

from functools import partial

from engine.model.arrangement.timeline import AudioContent, PatternContent
from engine.model.errors import listed
from engine.model.project import Project
from tui.actions.context import ActionContext
from tui.actions.registry import action


async def _toggle(mode: str, app: ActionContext) -> None:
    """Shows the view. Within it, starts its mode, or ends that and goes back to the Rack."""
    project = app.client.project
    has_content = project.song.slices if mode == "song" else project.timeline.main.clips
    if app.view.TOPIC.lower() != mode:
        app.show_arrangement(mode)
    elif has_content and project.mode != mode:
        await start_mode(app, mode)
    else:
        if project.mode == mode:
            await app.do("set", "project", "mode", "pattern")
        app.view = app.rack


async def start_mode(app: ActionContext, mode: str) -> None:
    if app.client.project.mode != mode:
        answer = await app.do("set", "project", "mode", mode)
        silent = _without_clips(app.client.project) if mode == "timeline" else []
        said = f"The {mode} plays now" + f"; with no clip, {listed(silent)} will not" * bool(silent)
        app.say(". ".join(filter(None, (said, answer.get("message")))))


def _without_clips(project: Project) -> list[str]:
    """The names of strips that have steps, but nothing on the timeline."""
    contents = (clip.content for clip in project.timeline.clips())
    used = {each.strip for each in contents if isinstance(each, PatternContent | AudioContent)}
    sounds = {sequence.sound for sequence in project.timeline.sequences}
    return [
        strip.name
        for strip in project.strips
        if strip.current.tracks
        and strip.id not in used
        and sounds.isdisjoint(sound.id for sound in strip.sounds)
    ]


action("song", "Song table; there, starts or ends song mode", "Song")(partial(_toggle, "song"))
action("timeline", "Timeline; there, starts or ends timeline mode", "Timeline")(
    partial(_toggle, "timeline")
)

"""The set list, on a rig in real time."""

import shutil

import numpy as np
import pytest
import soundfile

from engine.commands.rig import SetListService
from engine.model.errors import UserError
from engine.model.project import Project
from engine.sequencer import cues
from engine.sequencer.clock import BEAT
from engine.sequencer.events import Note
from engine.storage import projects
from engine.storage.keeping import aside
from tests.looper.takes import played as looped
from tests.looper.takes import sine
from tests.midi.simulated_rig import SimulatedRig
from tests.studio import Studio
from tests.terminal import eventually


def song(folder, name, bpm, *more, engine="kick"):
    """Each has a strip of the same name, as songs do."""
    studio = Studio()
    studio.add(name, engine, "x" * 16, strip="Drums")
    studio.do("\n".join((f"set project bpm {bpm}", *more, f"save {folder}/{name}.json")))
    return folder / f"{name}.json"


def notes_of(rig):
    notes = []
    rig.engine.on_events = lambda events: notes.extend(
        (frame, event.sound.name, event.step) for frame, event in events if isinstance(event, Note)
    )
    return notes


def listed(rig, **facts):
    eventually(lambda: facts.items() <= rig.run("get setlist").items())


@pytest.mark.parametrize(
    ("block", "more"),
    [
        (None, ()),
        (441, ("slice capture A 1", "slice capture B 1", "set project mode song", "slice go B")),
        (4096, ("clip add Beat pattern Drums 'Pattern 1' 0 64", "set project mode timeline")),
    ],
    ids=["pattern", "song", "timeline"],
)
def test_the_next_project_starts_on_the_very_frame_of_the_bar_line(start_rig, home, block, more):
    first, second = song(home, "One", 250, *more), song(home, "Two", 300, *more)
    rig = start_rig(str(first), block=block)
    notes = notes_of(rig)
    rig.run(f"setlist add {first} {second}")
    listed(rig, current=1, loaded=2)
    rig.run("play")
    eventually(lambda: notes)
    assert rig.run("setlist next")["message"] == "Two takes over on the bar"
    while rig.session.work.title == "One":  # an edit in flight must not bring it back
        rig.run("nudge strip Drums volume -1")
        rig.run("nudge strip Drums volume 1")
    eventually(lambda: sum(name == "Two" for _, name, _ in notes) > 4)
    played, began = list(notes), notes[0][0]
    bars, rest = divmod(sum(name == "One" for _, name, _ in played), 16)
    assert rest == 0
    old = [(began + 2880 * n, "One", n % 16 + 1) for n in range(16 * bars)]
    new = [(began + 2880 * len(old) + 2400 * n, "Two", n % 16 + 1) for n in range(len(played))]
    assert played == [*old, *new][: len(played)]
    listed(rig, current=2, queued=None, loaded=None)


def test_the_next_project_waits_for_a_bar_of_the_metre(start_rig, home):
    lines = "set project metre 7/8", "set sound One length 14"
    first, second = song(home, "One", 300, *lines), song(home, "Two", 300)
    rig = start_rig(str(first))
    notes = notes_of(rig)
    rig.run(f"setlist add {first} {second}")
    listed(rig, current=1, loaded=2)
    rig.run("play")
    eventually(lambda: notes)
    rig.run("setlist next")
    eventually(lambda: any(name == "Two" for _, name, _ in notes))
    frame, _, step = next(note for note in notes if note[1] == "Two")
    assert ((frame - notes[0][0]) % (14 * 2400), step) == (0, 1)
    assert rig.run("status")["metre"] == "4/4"


def test_its_samples_are_loaded_ahead_and_sound_on_the_first_step(start_rig, home):
    soundfile.write(home / "tone.wav", np.sin(np.arange(1200) / 4) / 2, 48000)
    lines = f"set sound Two sample {home}/tone.wav", "steps Two x..............."
    second = song(home, "Two", 40, *lines, engine="sampler")
    rig = start_rig()
    for line in (f"setlist add {second}", "set project bpm 300", "play"):
        rig.run(line)
    listed(rig, loaded=1)
    (home / "tone.wav").unlink()
    tap = rig.engine.tap(60)
    rig.run("setlist next")
    eventually(lambda: rig.session.work.title == "Two" and 0.25 < rig.run("status")["beat"] < 4)
    assert abs(np.frombuffer(tap.take(2), "<i2")).max() > 1000


def test_stopped_it_opens_at_once_keeps_edits_and_knows_its_ends(start_rig, home):
    rig = start_rig()
    with pytest.raises(UserError, match="set list is empty"):
        rig.run("setlist next")
    song(home, "One", 100)
    rig.run("setlist add One.json demo:house One.json", home)
    rig.run("setlist next")
    with pytest.raises(UserError, match="start of the set list"):
        rig.run("setlist previous")
    rig.run("set project bpm 77")
    assert "Opened house. Unsaved work on One is in" in rig.run("setlist next")["message"]
    rig.run("setlist next")
    assert (rig.run("get setlist")["current"], rig.session.project.bpm) == (3, 100)
    with pytest.raises(UserError, match="end of the set list"):
        rig.run("setlist next")
    rig.run("setlist move 2 1")
    rig.run("setlist remove 3")
    listed(rig, titles=("house", "One"), current=2)
    rig.ending.set()
    rig.thread.join()
    listed(start_rig(), titles=("house", "One"), current=2)


def test_a_file_that_changes_or_breaks_is_noticed_and_the_music_goes_on(start_rig, home):
    second = song(home, "Two", 100)
    rig = start_rig("demo:house")
    with pytest.raises(UserError, match=r"cannot open .*missing"):
        rig.run(f"setlist add {second} missing", home)
    rig.run(f"setlist add demo:house {second}")
    listed(rig, loaded=2)
    song(home, "Two", 111)
    rig.run("setlist next")
    assert rig.session.project.bpm == 111
    second.write_text("{")
    rig.run("setlist previous")
    eventually(lambda: "next project will not play" in "".join(rig.notices.since(0)[0]))
    rig.run("play")
    with pytest.raises(UserError, match=r"Two\.json"):
        rig.run("setlist next")
    assert (rig.session.work.title, rig.run("status")["playing"]) == ("house", True)
    assert [place for place, _ in rig.info().setlist.faults] == [2]


def test_a_change_can_be_called_off(start_rig):
    rig = start_rig()
    for line in ("setlist add demo:house", "set project bpm 40", "locate 0.1", "play"):
        rig.run(line)
    rig.run("setlist next")
    assert rig.info().setlist.queued == 1
    rig.run("setlist cancel")
    rig.run("set project bpm 300")
    eventually(lambda: rig.run("status")["beat"] > 4.5)
    assert rig.session.work.title == "untitled"


def test_a_foot_switch_moves_on_once_for_each_press(start_rig):
    rig, sim = start_rig(), SimulatedRig(Project())
    rig.run("setlist add demo:house demo:song demo:timeline")
    sim.session.services.append(rig.session.service(SetListService))
    sim.do("midi map cc 80 setlist next")
    sim.send(*(f"control_change control=80 value={value}" for value in (127, 0, 127, 0)))
    assert (rig.session.work.title, sim.notices) == ("song", [])
    assert sim.session.config.midi.mappings[0].mode == "press"


def test_under_a_leaders_clock_the_next_project_starts_at_its_top_and_the_count_goes_on(
    start_rig, home
):
    rig = start_rig(str(song(home, "One", 300)))
    rig.run(f"setlist add {song(home, 'Two', 300)}")
    rig.engine.post(cues.Steer(300, 300))
    rig.run("locate 64")
    rig.run("play")
    rig.run("setlist go 1")
    listed(rig, current=1)
    eventually(lambda: rig.run("status")["beat"] < 64)
    sequencer = rig.engine.sequencer_state()
    assert sequencer.travelled(0) - sequencer.tick_at(0) > 63 * BEAT


def test_takes_go_on_to_the_bar_line_and_stay_with_their_own_project(start_rig, home):
    channels = "channel add L audio", "set channel L source Drums", "channel add M midi"
    first, second = song(home, "One", 300, *channels), song(home, "Two", 300, *channels)
    rig = start_rig(str(first))
    for line in (f"setlist add {second}", "loop record L", "loop record M"):
        rig.run(line)
    eventually(lambda: rig.run("get channel M state") == "record")
    rig.run("hit One")
    rig.run("setlist next")
    eventually(lambda: "Unsaved work on One" in "".join(rig.notices.since(0)[0]))
    audio, notes = (c.current for c in projects.load(aside.listed(aside.UNSAVED)[0]).channels)
    frames = soundfile.read(audio.takes[0].path)[0]
    assert len(frames) == audio.beats * 9600
    assert abs(frames[-2400:-240]).max() > 0.05  # the last step
    assert [played.sound for played in notes.takes[0].played] == ["one"]
    assert [rig.run(f"get channel {name} state") for name in "LM"] == ["idle", "idle"]
    assert not rig.session.work.unsaved


def test_its_loops_are_loaded_ahead(start_rig, home):
    lines = f"channel add L audio; loop record; @3 loop play; @5 save {home}/Two.json"
    looped(lines, sine(3), bars=2)
    rig = start_rig()
    rig.run(f"setlist add {home}/Two.json")
    listed(rig, loaded=1)
    shutil.rmtree(home / "Two.loops")
    rig.run("setlist next")
    rig.run("play")
    eventually(lambda: rig.play_state().peaks.get("l-loop", -99) > -30)

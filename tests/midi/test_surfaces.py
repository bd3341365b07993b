"""Pad controllers, against their protocols as published. No hardware is involved."""

import pytest

from engine.midi.surfaces.pages import PlayingPattern, SurfaceState
from engine.midi.surfaces.profile import BUILT_IN, load_profiles
from engine.midi.surfaces.surface import Surface
from engine.midi.wiring import wired
from engine.model.midi import MidiConfig
from engine.storage import folders

PAGES = ("steps", "patterns", "mutes", "keys")


class Pads:
    """A controller as its maker describes it. Rows count from the top."""

    def __init__(self, sim, name):
        self.sim, self.apc, self.lights, self.sysex = sim, name.startswith("apc"), {}, []
        controls = sim.inputs.keys, sim.inputs.knobs
        self.surface = Surface("Pads", load_profiles()[0][name], sim, controls, self._state)
        sim.inputs.surfaces["Pads"] = self.surface

    def note(self, row, column):
        return 8 * (7 - row) + column if self.apc else 10 * (8 - row) + column + 1

    def down(self, row, column, velocity=127):
        self.sim.send(f"note_on note={self.note(row, column)} velocity={velocity}", port="Pads")

    def tap(self, row, column):
        self.down(row, column)
        self.down(row, column, 0)

    def button(self, does):
        kind, number = next(c for c, own in self.surface.profile.buttons.items() if own == does)
        text = (
            f"note_on note={number} velocity="
            if kind == "note"
            else f"control_change control={number} value="
        )
        self.sim.send(f"{text}127", f"{text}0", port="Pads")

    def look(self, messages=None):
        messages = self.surface.repaint() if messages is None else messages
        self.sysex += [m.hex(" ").upper() for m in messages if m[0] == 0xF0]
        self.lights |= {m[1]: (m[0], m[2]) for m in messages if m[0] & 0xF0 == 0x90}
        return len(messages)

    def colour(self, row, column):
        self.look()
        return self.lights[self.note(row, column)][1]

    def _state(self):
        session, sequencer = self.sim.session, self.sim.sequencer
        players = sequencer.strips.items() if sequencer.playing else ()
        strips = {key: PlayingPattern(p.pattern.id, p.origin) for key, p in players}
        sound, performance = (
            session.performance.cursor.sound_in(session.project),
            session.performance,
        )
        return SurfaceState(
            session.project,
            sound,
            strips,
            sequencer.position,
            performance.playing,
            False,
            sequencer.bars,
        )


@pytest.fixture(params=["launchpad-mini-mk3", "launchpad-x", "apc-mini-mk2"])
def pads(request, sim):
    return Pads(sim, request.param)


def test_it_is_woken_lit_once_and_put_back(pads):
    assert pads.look() >= 64 + 16
    assert pads.look() == 0
    pads.look(pads.surface.reset_messages())
    device = {"launchpad-mini-mk3": "0D", "launchpad-x": "0C"}.get(pads.surface.profile.name)
    assert pads.sysex == [f"F0 00 20 29 02 {device} 0E {on} F7" for on in ("01", "00") if device]
    assert {value for _, value in pads.lights.values()} == {0}


def test_steps_are_edited_and_lit_and_the_playhead_moves(pads, sim):
    pads.tap(4, 1)
    pads.tap(0, 0)
    pads.tap(1, 4)
    assert sim.do("get steps Snare") == "x...........x..."
    assert [pads.colour(*at) for at in ((0, 0), (1, 4), (2, 0), (4, 1))] == [45, 45, 0, 9]
    assert pads.lights[pads.note(0, 0)][0] == (0x96 if pads.apc else 0x90)
    pads.button("play-stop")
    sim.wait(0.3)
    pads.look()
    sim.wait(0.12)
    assert pads.look() == 2
    assert pads.lights[pads.note(0, 3)] == (0x96 if pads.apc else 0x90, 3)
    pads.button("right")
    pads.tap(0, 0)
    assert sim.do("get step Snare 33 active") is True


def test_each_two_rows_are_a_page_of_the_metre(pads, sim):
    sim.do("set project metre 7/8")
    for place in ((4, 1), (1, 5), (1, 6), (2, 0)):
        pads.tap(*place)
    assert sim.do("get steps Snare") == ".............xx............."


def test_a_pattern_is_launched_and_flashes_until_it_lands(pads, sim):
    sim.do("play")
    sim.wait(0.1)
    pads.button("page patterns")
    pads.tap(1, 1)
    sim.wait()
    assert [pads.colour(1, column) for column in (0, 1, 2)] == [21, 13, 0]
    assert pads.lights[pads.note(1, 1)][0] not in (0x90, 0x96)
    sim.wait(2)
    assert (pads.colour(1, 1), sim.do("status")["patterns"]["Keys"]) == (21, "B")


def test_strips_and_sounds_are_muted(pads, sim):
    pads.button("page mutes")
    pads.tap(0, 0)
    pads.tap(1, 3)
    assert (sim.do("get strip Drums mute"), sim.do("get sound Bass mute")) == (True, True)
    assert [pads.colour(*at) for at in ((0, 0), (1, 3), (1, 0))] == [5, 5, 21]


def test_a_pad_held_through_a_change_of_page_still_ends_its_note(pads, sim):
    pads.button("page keys")
    pads.down(7, 0)
    pads.down(7, 2)
    assert sim.held() == [36, 39]
    pads.button("right")
    pads.down(7, 0, 0)
    pads.button("page mutes")
    sim.send(f"note_off note={pads.note(7, 2)} velocity=64", port="Pads")
    assert sim.held() == []


def test_every_pad_and_arrow_of_every_page_is_safe_in_an_empty_project(pads, sim):
    sim.do("new")
    for page in (*PAGES, "slices"):
        pads.button(f"page {page}")
        for arrow in ("up", "right", "down", "left"):
            pads.button(arrow)
        for index in range(64):
            pads.tap(*divmod(index, 8))
        pads.look()
    assert not sim.session.work.unsaved


def test_the_apcs_faders_pick_up_the_strips(sim):
    Pads(sim, "apc-mini-mk2")
    for level in (0, 127, 64):
        sim.send(f"control_change control=49 value={level}", port="Pads")
    assert sim.do("get strip Keys volume") == 0.5


@pytest.mark.parametrize(
    ("port", "lights", "profile"),
    [
        (
            "Launchpad Mini MK3 LPMiniMK3 MI",
            "Launchpad Mini MK3 LPMiniMK3 MI",
            "launchpad-mini-mk3",
        ),
        ("Launchpad X LPX MIDI Out", "Launchpad X LPX MIDI In", "launchpad-x"),
        ("APC mini mk2 APC mini mk2 Contr", "APC mini mk2 APC mini mk2 Contr", "apc-mini-mk2"),
    ],
)
def test_a_controller_is_known_by_its_port_and_its_daw_port_is_not(port, lights, profile):
    others = ["Launchpad X LPX DAW In", "Launchpad Mini MK3 LPMiniMK3 DA", "APC mini mk2 Notes"]
    ports = [*others, port], [*others, lights]
    wiring = wired(MidiConfig(), ports, ("", ""), load_profiles()[0], ())
    assert {name: p.name for name, p in wiring.inputs.items() if p} == {port: profile}
    assert wiring.lights == {port: lights}


def own_profile(name, old="", new="", encoding="utf-8"):
    text = (BUILT_IN / "launchpad-x.toml").read_text().replace(old, new)
    (folders.config() / "controllers").mkdir(parents=True)
    (folders.config() / "controllers" / name).write_text(text, encoding, newline="\r\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_copy_stands_in_for_the_built_in_one(encoding):
    own_profile("Launchpad-X.TOML", '"cc 69" = "tap"', '"CC 69" = "hit Bäss"', encoding)
    profiles, faults = load_profiles()
    assert (profiles["launchpad-x"].buttons["cc", 69], faults) == ("hit Bäss", [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[81, ", "[", "8 rows of 8"),
        ("[81, ", "[181, ", "from 0 to 127"),
        ("solo =", "sola =", "solo is missing"),
        ("[3, 13]", "[17, 13]", "channel from 1 to 16"),
        ('"cc 91"', '"knob 91"', "must be cc or note"),
        ("01 F7", "01", "from F0 to F7"),
        ("ports =", "ports", "line 4"),
    ],
)
def test_a_bad_profile_is_named_and_the_rest_load(old, new, message):
    own_profile("mine.toml", old, new)
    profiles, (fault,) = load_profiles()
    assert "mine.toml" in fault
    assert message in fault
    assert len(profiles) == 3

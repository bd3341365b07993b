import numpy as np
import soundfile
from textual import events

from engine.model.arrangement.timeline import Point


def names(deck):
    return [row.name for row in deck.project.song.slices]


def clips(deck, sequence=0):
    found = deck.project.timeline.sequences[sequence].clips
    return [(clip.start, clip.length, clip.row) for clip in found]


async def test_a_sounds_snapshots_are_managed_from_its_card(opened):
    async with opened() as deck:
        await deck.press("n k A enter escape enter n k B enter")
        await deck.shows("now")
        await deck.press("enter")
        assert deck.track("Kick").triggers() == [1, 5, 9, 13]
        await deck.press("R k C enter j x")
        assert [snapshot.name for snapshot in deck.project.song.snapshots["kick"]] == ["C"]


async def test_the_table_is_built_by_keyboard(opened):
    async with opened() as deck:
        await deck.press("n k A enter S n l I n enter")
        await deck.press("l - - l v 9 0 enter l enter l enter O t enter m")
        await deck.press("n e K i enter enter A enter m m")
        row = deck.project.song.slices[0]
        assert (row.name, row.bars, row.bpm, row.loop) == ("In", 2, 90, True)
        assert (row.patterns, row.cells) == ({"drums": "other"}, {"kick": "a"})
        assert (row.strip_mutes, row.sound_mutes) == ({"drums": True}, {"kick": False})
        await deck.press("x c R l O u t enter K")
        assert (names(deck), deck.project.song.slices[0].cells) == (["Out", "In"], {})
        await deck.shows("2 slices · 4 bars · 0:11")


async def test_deleting_a_slice_asks_first_and_spares_the_last(opened):
    async with opened() as deck:
        await deck.press("B B S k d l enter")
        assert len(names(deck)) == 2
        await deck.press("d l j enter d l")
        await deck.shows("at least one slice")
        assert names(deck) == ["Slice 2"]


async def test_the_table_shows_now_next_and_the_bar_as_it_plays(opened):
    async with opened() as deck:
        await deck.press("B B B S S")
        for line in (
            "set slice 'Slice 1' bars 64",
            "set slice 'Slice 1' bpm 40",
            "set project speed 0.25",
            "locate 4.01",
        ):
            deck.run(line)
        await deck.press("space")
        rows = (await deck.shows("Bar 2 / 64")).split("\n")
        assert ("NOW" in rows[3], "NEXT" in rows[4]) == (True, True)
        await deck.press("j j a")
        await deck.shows("NEXT  Slice 3")


async def test_the_song_key_ends_song_mode_and_puts_the_sounds_back(opened):
    async with opened() as deck:
        await deck.press("n b enter")
        before = deck.project.strips
        await deck.press("S S")
        assert deck.track("Kick").triggers() == [1, 5, 9, 13]
        await deck.press("escape")
        await deck.shows("Kick, step 1", "SONG")
        await deck.press("S S")
        assert (deck.project.mode, deck.project.strips) == ("pattern", before)


async def test_the_table_takes_the_mouse(opened):
    async with opened() as deck:
        await deck.press("B B S")
        await deck.click("NEXT")
        assert deck.run("get song")["active"] == "Slice 2"
        x, y = await deck.find("Bars")
        await deck.mouse(events.MouseScrollUp, at=(x, y + 1))
        await deck.click("Slice 1", times=2)
        await deck.press("X enter")
        assert (names(deck)[0], deck.project.song.slices[0].bars) == ("X", 5)


async def test_clips_are_added_moved_resized_cloned_and_removed_by_key(opened):
    async with opened() as deck:
        await deck.press("T l l j enter enter enter")
        assert (deck.project.mode, clips(deck)) == ("pattern", [(2, 4, 1)])
        await deck.press(". . J ) ) c")
        assert clips(deck) == [(4, 6, 2), (10, 6, 2)]
        await deck.press("Z , m R c B enter tab x")
        (clip,) = deck.project.timeline.main.clips
        assert (clip.name, clip.start, clip.mute) == ("B", 8, True)
        await deck.press("tab i j j j l escape { l l } a")
        assert deck.project.timeline.main.clips[0].offset == 1
        assert (deck.project.loop_start, deck.project.loop_end, deck.run("status")["beat"]) == (
            8,
            14,
            12,
        )
        await deck.press("| T")
        assert (deck.project.loop_end, deck.project.mode) == (None, "pattern")


async def test_a_run_of_moves_is_one_undo_and_a_moved_clip_stays_chosen_over_another(opened):
    async with opened() as deck:
        await deck.press("T enter enter enter c " + ", " * 4 + "J")
        assert clips(deck) == [(0, 4, 0), (0, 4, 1)]
        await deck.press("u")
        assert clips(deck) == [(0, 4, 0), (4, 4, 0)]


async def test_notes_are_written_in_the_piano_roll(opened):
    async with opened() as deck:
        await deck.press("T enter n o t enter L e a enter enter ) - c K K l l l l enter }")
        await deck.shows("3 notes for Lead")
        sequence = deck.project.timeline.sequences[1]
        notes = [(n.start, n.length, n.pitch, n.velocity) for n in sequence.notes]
        assert notes == [(0, 0.5, 48, 0.8), (0.5, 0.5, 50, 0.8), (1.5, 0.5, 50, 0.85)]
        assert sequence.loop == 1.75
        await deck.press("enter escape")
        await deck.shows("♪ Lead notes")
        assert len(deck.project.timeline.sequences[1].notes) == 2


async def test_automation_is_drawn_in_the_breakpoint_editor(opened):
    async with opened() as deck:
        await deck.press("T enter a u t o enter")
        await deck.type("kick volume")
        await deck.press("enter")
        await deck.shows("sound Kick volume · 1 point ")
        await deck.press("l l l l " + "j " * 30 + "enter . + shift+tab v 5 0 enter")
        assert deck.project.timeline.main.clips[0].content.points == (
            Point(0, 0.5),
            Point(2.5, 0.05),
        )
        await deck.press("x x")
        assert len(deck.project.timeline.main.clips[0].content.points) == 1


async def test_a_group_nests_and_a_cycle_is_explained(opened):
    async with opened() as deck:
        await deck.press("T enter g r o enter enter g r o enter")
        assert [len(sequence.clips) for sequence in deck.project.timeline.sequences] == [1, 1, 0]
        await deck.press("enter s e q enter enter")
        await deck.shows("would hold itself")
        await deck.press("escape d q j enter")
        await deck.shows("Group · in Timeline · 0 clips")


async def test_an_audio_file_becomes_a_clip(opened, tmp_path):
    soundfile.write(tmp_path / "voice.wav", np.zeros(48000), 48000)
    async with opened() as deck:
        await deck.press("T enter a u d enter enter v enter")
        assert clips(deck) == [(0, 2, 0)]
        await deck.shows("voice: audio Drums")


async def test_the_mouse_moves_stretches_adds_and_locates(opened):
    async with opened() as deck:
        deck.run("clip add Beat pattern Drums Other 2 8")
        await deck.press("T")
        x, y = await deck.find("▏Beat")
        for start, end in (((x + 2, y), (x + 6, y + 1)), ((x + 19, y + 1), (x + 15, y + 1))):
            await deck.mouse(events.MouseDown, at=start)
            await deck.mouse(events.MouseMove, events.MouseUp, at=end)
            await deck.screen()
        assert clips(deck) == [(4, 6, 1)]
        await deck.click((x + 8, y - 1))
        assert deck.run("status")["beat"] == 6
        await deck.click((x, y + 4), times=2)
        await deck.press("enter enter")
        await deck.click((x + 5, y + 1), button=3)
        assert clips(deck) == [(2, 4, 4)]


async def test_the_song_becomes_the_timeline_with_one_key(opened):
    async with opened() as deck:
        await deck.press("B B n T")
        await deck.shows("Drums Slice 2")
        assert clips(deck) == [(0, 16, 0), (16, 16, 0)]


async def test_a_project_opens_on_the_view_of_its_mode(opened):
    async with opened("demo:song") as deck:
        await deck.shows("NOW")
        await deck.press("o d e m o : t enter")
        await deck.shows("Timeline · ")


async def test_keys_leave_alone_what_the_view_does_not_show(opened):
    async with opened() as deck:
        await deck.press("B T enter a u t o enter enter")
        before = deck.project
        await deck.press("} m d s 2 X p r t")
        await deck.shows("does not apply here")
        await deck.press("escape escape e shift+right c ) escape")
        assert deck.project is before


async def test_the_piano_records_into_the_roll(opened):
    async with opened() as deck:
        await deck.press("T enter n o t enter L e a enter O A a d g")
        notes = deck.project.timeline.sequences[1].notes
        assert [(note.start, note.pitch) for note in notes] == [(0, 48), (0.25, 52), (0.5, 55)]
        assert deck.track("Lead").triggers() == []


async def test_a_point_stays_chosen_when_it_meets_its_neighbour(opened):
    async with opened() as deck:
        await deck.press("T enter a u t o enter enter l l enter l l enter , , , , J")
        await deck.shows("Nothing changed")
        deck.app.say("")
        await deck.shows("Point 3 at 1.2")


async def test_song_mode_says_that_edits_do_not_last_and_how_to_get_them_back(opened):
    async with opened() as deck:
        await deck.press("B S S escape enter")
        await deck.shows("edits to sounds do not last")
        await deck.press("S S")
        await deck.shows("undo brings back edits")
        await deck.press("u")
        assert deck.track("Kick").triggers() == [5, 9, 13]


async def test_looking_and_adding_leave_the_mode_alone_and_a_key_in_the_view_starts_it(opened):
    async with opened() as deck:
        deck.run("steps Lead x")
        await deck.press("B S B n l enter")
        await deck.shows("not playing", "S Play the song")
        await deck.press("T enter enter enter")
        await deck.shows("not playing", "T Play the timeline")
        assert deck.project.mode == "pattern"
        await deck.press("T")
        await deck.shows("with no clip, Keys will not")
        await deck.press("S")
        assert deck.project.mode == "timeline"
        await deck.press("a")
        assert deck.project.mode == "song"


async def test_the_table_has_a_sounds_column_only_while_a_slice_uses_it(opened):
    async with opened() as deck:
        await deck.press("B S")
        assert "Hat" not in await deck.shows("Drums", "Keys")
        deck.run("set cell 'Slice 1' Hat mute on")
        titles = (await deck.shows("Hat")).split("\n")[2]
        assert titles.index("Keys") < titles.index("Hat")
        assert "Kick" not in titles


async def test_a_snapshot_that_differs_is_marked_and_one_key_updates_or_unpins_it(opened):
    async with opened() as deck:
        await deck.press("n b n b S")
        assert "≠" not in await deck.screen()
        deck.run("set param Kick decay 99")
        await deck.press("S k")
        await deck.shows("≠Pattern 1", "differs from the live sound: Kick")
        await deck.press("z enter")
        assert deck.run("get song")["differing"] == {"Slice 2": ["Kick"]}
        await deck.press("u z j enter")
        assert deck.run("get song")["differing"] == {}
        await deck.press("tab Z")
        assert list(deck.project.song.slices[0].cells) == ["lead"]

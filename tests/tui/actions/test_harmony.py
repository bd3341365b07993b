async def test_chords_are_typed_or_chosen_and_a_sound_follows_them(opened):
    async with opened() as deck:
        await deck.press("g C 1 6")
        await deck.type("Hm")
        await deck.press("enter")
        await deck.shows("chord 3 is 'Hm'", "Chords of C minor")
        await deck.press("backspace backspace down down down enter enter")
        assert deck.project.chords == "Cm Ab Eb"
        await deck.shows("No sound follows the chords yet; press g F")
        await deck.press("J g F")
        assert deck.sound("Lead").follow == "root"
        await deck.press("g K")
        await deck.type("D")
        await deck.press("enter")
        await deck.shows(" Dm ")
        assert deck.project.chords == "Dm Bb F"


async def test_chords_go_to_the_slice_or_the_timeline_that_is_in_view(opened):
    async with opened() as deck:
        await deck.press("B S g C 4 5 enter")
        assert deck.project.song.slices[0].chords == "Fm Gm"
        await deck.press("T g C 6 7 1 enter")
        (clip,) = deck.project.timeline.clips()
        assert (clip.length, clip.content.points[0].value) == (12, "Ab Bb Cm")
        await deck.press("u")
        assert not list(deck.project.timeline.clips())


async def test_pads_name_chords_and_mark_fixed_pitches(opened):
    async with opened(size=(120, 40)) as deck:
        deck.run("set step Lead 3 pitches 62")
        await deck.press("J c c")
        await deck.shows("Cm7", "D5=", "Cm7: C4 Eb4 G4 Bb4")
        await deck.press("r i")
        await deck.shows("Eb6")


async def test_the_arp_tab_your_own_scale_and_a_tuning(opened, tmp_path):
    (tmp_path / "fifths.scl").write_text("Fifths\n1\n3/2\n")
    async with opened() as deck:
        await deck.press("J g A + j +")
        assert (deck.sound("Lead").arp.mode, deck.sound("Lead").arp.rate) == ("up", "1/16t")
        await deck.press("g S o w n enter")
        await deck.type("0,3,7")
        await deck.press("enter g U f i enter")
        assert (deck.project.scale, deck.project.scala.name) == ("0,3,7", "fifths.scl")

from textual import events


async def pad(deck, number):
    """Where a pad of the first card is."""
    x, y = await deck.find("╭ Kick")
    return x + 3 + (number - 1) % 4 * 4, y + 2 + (number - 1) // 4


async def test_clicking_pads_tabs_pages_and_pills(opened):
    async with opened() as deck:
        deck.run("sound add Drums Clap snare")
        await deck.click(await pad(deck, 6))
        assert deck.track("Kick").triggers() == [1, 5, 6, 9, 13]
        place = await pad(deck, 2)
        await deck.click("Note Len")
        await deck.click(place)
        await deck.click(place)
        assert deck.track("Kick").step(2).note == 1
        await deck.click(place, button=3)
        assert 2 not in deck.track("Kick").steps
        x, y = await deck.find("1 · · ·")
        await deck.click((x + 4, y))
        assert deck.track("Kick").loop_length(deck.project.bar) == 48
        await deck.click("(Other)")
        await deck.click("M S")
        assert (deck.project.strips[0].current.name, deck.project.strips[0].mute) == ("Other", True)


async def test_dragging_and_scrolling_a_fader_or_a_velocity(opened):
    async with opened() as deck:
        deck.run("sound add Drums Clap snare")
        place = await pad(deck, 1)
        await deck.mouse(*[events.MouseScrollDown] * 3, at=place)
        assert deck.track("Kick").step(1).velocity == 0.7
        x, y = await deck.find("Vol")
        await deck.mouse(events.MouseDown, at=(x, y + 2))
        for down in (3, 4, 5):
            await deck.mouse(events.MouseMove, at=(x, y + down))
        await deck.mouse(events.MouseUp, at=(x, y + 5))
        assert deck.project.strips[0].volume == 0.45
        await deck.press("u")
        assert deck.project.strips[0].volume == 0.75


async def test_a_double_click_renames(opened):
    async with opened() as deck:
        for old, new in (("Keys", "K"), ("Hat", "H"), ("Other", "O")):
            await deck.click(old, times=2)
            await deck.press(f"{new} enter")
        drums, keys = deck.project.strips
        assert (keys.name, drums.sounds[1].name, drums.patterns[1].name) == ("K", "H", "O")


async def test_the_transport_and_the_footer_take_the_mouse(opened):
    async with opened() as deck:
        await deck.mouse(events.MouseScrollUp, at=await deck.find("120.0"))
        await deck.click("minor")
        await deck.press("d o r enter")
        await deck.click("Play")
        assert (deck.project.bpm, deck.project.scale) == (121, "dorian")
        assert deck.run("status")["playing"]


async def test_a_list_takes_a_click_and_a_click_outside_closes_it(opened):
    async with opened() as deck:
        await deck.press("E")
        await deck.click("neuro")
        await deck.shows("Kick · neuro")
        await deck.press("E")
        await deck.shows("its steps stay")
        await deck.click((1, 1))
        await deck.shows("Trig Vel")
        while len(deck.app.screen_stack) > 1:
            await deck.screen()
        assert deck.sound("Kick").engine == "neuro"

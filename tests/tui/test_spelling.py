async def test_the_key_and_its_notes_are_spelt_alike_everywhere(opened):
    async with opened() as deck:
        deck.run("set project key A#")
        deck.run("set step Kick 1 note 2")
        deck.run("set param Kick pitch 30")
        await deck.press("g n")
        assert "#" not in await deck.shows("Bb minor", "Db4")
        await deck.press("e")
        await deck.shows("Gb2")
        deck.run("set project key C#")
        await deck.shows("C# minor", "F#2")


async def test_the_key_picker_and_routes_are_spelt_in_the_key(opened):
    async with opened(size=(160, 50)) as deck:
        deck.run("midi route 2 Hat 51")
        await deck.press("D")
        await deck.shows("Channel 2, Eb4 → Hat")
        await deck.press("G tab tab enter B b enter enter")
        assert (deck.project.key, deck.app.screen.chosen.label) == ("A#", "Bb")

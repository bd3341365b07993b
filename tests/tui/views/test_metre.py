from engine.model.bars.lines import bar_lines
from engine.model.bars.metre import metre_of
from tui.time_grid import TimeGrid


async def set_metre(deck, metre):
    await deck.press("g /")
    await deck.type(metre)
    await deck.press("enter")


async def test_cards_pages_and_the_top_bar_follow_the_metre(opened):
    async with opened() as deck:
        await set_metre(deck, "7/8")
        deck.run("locate 6.5")
        await deck.shows("BPM  7/8  C", "Bar 2.7")
        await deck.press("right right right down down down enter ] enter")
        assert deck.track("Kick").triggers()[-2:] == [14, 28]
        await deck.press(")")
        assert deck.track("Kick").length == 42
        await deck.press("q v")
        await deck.shows("only 14 pads")
        await deck.press("escape [ [ enter")
        assert deck.track("Kick").triggers()[-1] == 128
        await deck.shows(" 10 ")


async def test_the_timeline_changes_metre_by_key_and_its_cursor_keeps_to_the_bars(opened):
    async with opened() as deck:
        await deck.press("T" + " right" * 5)
        await set_metre(deck, "7/8")
        assert deck.run("metre list")["metres"] == [{"beat": 4, "bar": 2, "metre": "7/8"}]
        await deck.press("right right right")
        await deck.shows("2 7/8", "Bar 2.7,")
        await deck.press("right")
        await deck.shows("Bar 3.1,")
        assert deck.app.view.beat == 7.5
        await deck.press("Z Z")
        assert "7/8" in (ruler := (await deck.shows("grid 1 bar")).split("\n")[2])
        assert "4/4" not in ruler
        await deck.press("d /")
        await deck.shows("Deleted the change to 7/8 at 2.1")
        await deck.press("u")
        assert len(deck.project.timeline.metres) == 1


def test_a_coarse_grid_keeps_to_bar_lines_and_stops_at_each_change():
    bars = bar_lines(metre_of("7/8"), [(10.5, metre_of("5/4"))])
    assert TimeGrid(bars, 4).between(1, 21) == [3.5, 7, 10.5, 15.5, 20.5]
    assert TimeGrid(bars, 8).between(0, 26) == [0, 7, 10.5, 15.5, 25.5]
    assert TimeGrid(bars, 2).moved(2.25, 2) == 5.75

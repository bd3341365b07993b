import pytest


@pytest.mark.parametrize(
    "keys",
    [
        "n s g a b b e r enter",
        "n p enter",
        "n h d r u m s enter",
        "S enter",
        "S n l enter",
        "T enter enter enter",
        "T enter down enter enter",
    ],
)
async def test_one_choice_is_one_undo_step(opened, keys):
    async with opened() as deck:
        before = deck.project
        await deck.press(keys)
        after = deck.project
        assert after != before
        deck.run("undo")
        assert deck.project == before
        deck.run("redo")
        assert deck.project == after

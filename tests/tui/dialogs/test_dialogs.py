import soundfile

from engine import Project, load, save
from engine.storage import library


async def test_save_asks_for_a_name_once_and_open_brings_it_back(opened, tmp_path):
    async with opened() as deck:
        await deck.shows("*untitled")
        await deck.press("ctrl+s b e a t enter > ctrl+s")
        assert load(tmp_path / "beat.stepdeck") == deck.project
        assert "*" not in (await deck.shows(" beat ")).split("\n")[0]
        await deck.press("n n")
        assert deck.project == Project()
        await deck.press("o b tab enter")
        assert deck.project.bpm == 121


async def test_saving_over_a_file_asks_first(opened, tmp_path):
    save(Project(bpm=50), tmp_path / "old.stepdeck")
    async with opened() as deck:
        await deck.press("W o l d enter enter")
        assert load(tmp_path / "old.stepdeck").bpm == 50
        await deck.press("W o l d enter down enter")
        assert load(tmp_path / "old.stepdeck") == deck.project


async def test_the_chooser_walks_folders(opened, tmp_path):
    (tmp_path / "sets").mkdir()
    save(Project(bpm=66), tmp_path / "sets" / "LIVE.JSON")
    async with opened() as deck:
        await deck.press("o s e enter l enter")
        assert deck.project.bpm == 66
        await deck.shows("Unsaved work on untitled is in")
        await deck.press("o")
        await deck.shows("unsaved work")


async def test_a_broken_file_is_explained_and_the_project_stays(opened, tmp_path):
    (tmp_path / "bad.json").write_text('{"format": 1,\n"swing": 20}')
    async with opened() as deck:
        before = deck.project
        await deck.press("o b a d enter")
        await deck.shows("50 to 80")
        assert deck.project is before


async def test_the_command_line_completes_runs_recalls_and_answers(opened):
    async with opened() as deck:
        await deck.press(": s e t space p a r a tab K tab d e c tab")
        await deck.shows("set param Kick decay ")
        await deck.press("9 9 enter")
        assert deck.sound("Kick").param("decay") == 99
        await deck.press(": up backspace 8 enter")
        await deck.type(":get param Kick decay")
        await deck.press("enter")
        await deck.shows(" 98.0")
        await deck.type(":status")
        await deck.press("enter")
        await deck.shows("xruns")
        await deck.press("escape : n o p e enter")
        await deck.shows("No command named 'nope'")


async def test_the_palette_and_help_run_what_they_list(opened):
    async with opened() as deck:
        await deck.press("ctrl+p s o l o enter")
        assert deck.project.strips[0].solo
        await deck.press("?")
        await deck.shows("Play or stop")
        await deck.type("tempo up")
        await deck.press("enter")
        assert deck.project.bpm == 121


async def test_a_prefix_key_shows_what_may_follow(opened):
    async with opened() as deck:
        await deck.press("r")
        await deck.shows("e Euclidean fill")
        await deck.press("space")
        assert "Euclidean" not in await deck.shows("space Stop")


async def test_browsing_presets_previews_without_editing(opened):
    second = library.factory_presets("kick")[1]
    async with opened() as deck:
        before = deck.project
        await deck.press("P j")
        assert deck.rig.engine.sequencer_state().preview.preset == second.name
        await deck.press("escape")
        assert deck.rig.engine.sequencer_state().preview is None
        assert deck.project is before
        await deck.press("P j enter")
        assert deck.sound("Kick").params == second.params


async def test_user_presets_are_saved_renamed_and_deleted(opened):
    def own():
        return [stored.name for stored in library.presets("kick")[0] if stored.path]

    async with opened() as deck:
        await deck.press("P d")
        await deck.shows("is a factory preset")
        await deck.press("s A enter")
        assert own() == ["A"]
        await deck.press("r B enter")
        assert (own(), deck.sound("Kick").preset) == (["B"], "B")
        await deck.press("d j enter escape")
        assert own() == []
        await deck.press("u")
        assert own() == ["B"]


async def test_the_snapshot_manager(opened, tmp_path):
    async with opened() as deck:
        await deck.press("N s A enter")
        await deck.shows(library.snapshots()[0][0].saved[:10])
        await deck.press("e enter escape > N enter")
        assert deck.project == load(tmp_path / "a.stepdeck")
        await deck.press("N d j enter")
        await deck.shows("None yet")
        await deck.press("i a enter")
        assert [snapshot.name for snapshot in library.snapshots()[0]] == ["a"]


async def test_a_cancelled_errand_goes_back_to_its_list(opened):
    async with opened() as deck:
        for keys, errands in (
            ("N s A enter", ("d enter", "d escape", "s A enter enter", "e escape", "i escape")),
            ("P", ("s escape",)),
            ("g L", ("a escape",)),
        ):
            await deck.press(keys)
            heading = deck.app.screen.heading
            for errand in errands:
                await deck.press(errand)
                assert deck.app.screen.heading == heading, errand
            await deck.press("escape")
            assert len(deck.app.screen_stack) == 1
        assert len(library.snapshots()[0]) == 1


async def test_the_app_renders_what_is_open(opened, tmp_path):
    async with opened() as deck:
        await deck.press("ctrl+r 1 enter o u t enter ctrl+q")
        assert deck.app.screen.heading == "out.wav is still being rendered"
        await deck.press("escape")
        await deck.shows("Rendered")
    audio, rate = soundfile.read(tmp_path / "out.wav")
    assert len(audio) == 4 * rate
    assert abs(audio).max() > 0.1

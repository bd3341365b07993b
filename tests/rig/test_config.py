"""config.toml, which both the rig and its owner edit."""

from random import Random

import pytest

from engine.model.config import AudioConfig, RigConfig, SetListConfig
from engine.model.errors import UserError
from engine.model.fields import fields_of
from engine.model.midi import OutputPortConfig
from engine.storage import config
from tests.commands.drawing import value_at
from tests.terminal import eventually
from tui.config import load_config

MINE = """\
# My box
keymap = "azerty"

[Audio]  # the little one
Block = 256  # any less and it crackles

[[midi.mappings]]  # the red knob
kind = "cc"
number = 7
target = "project volume"

[rigs.Stage.audio]
rate = "44.1k"
"""


def written(text, encoding="utf-8"):
    config.path().parent.mkdir(parents=True, exist_ok=True)
    config.path().write_bytes(text.encode(encoding))


def ended(rig):
    rig.ending.set()
    rig.thread.join()
    return config.path().read_text()


def test_the_file_sets_up_a_rig_and_an_option_wins_without_being_saved(start_rig, home):
    written(f'[audio]\nrate = 32000\nblock = 256\n[remote]\nfifo = "{home}/pipe"\n')
    rig = start_rig(block=128)
    status = rig.run("status")
    assert (status["rate"], status["block"], (home / "pipe").is_fifo()) == (32000, 128, True)
    rig.run("set audio rate auto")
    ended(rig)
    assert config.load().audio == AudioConfig(block=256)


def test_a_change_keeps_comments_spellings_and_all_else(start_rig):
    written(MINE)
    rig = start_rig()
    rig.run("set audio block 512")
    assert ended(rig) == MINE.replace("256", "512")
    assert load_config()[0].keymap == "azerty"


def test_a_change_to_a_list_keeps_the_comments_on_the_rest_of_it(start_rig):
    written(MINE + '[setlist]\nprojects = [\n  "demo:house",  # opener\n  "demo:song",\n]\n')
    rig = start_rig()
    for line in ("midi map cc 8 project bpm", "setlist remove 2", "setlist add demo:timeline"):
        rig.run(line)
    text = ended(rig)
    assert ("# the red knob" in text, '"demo:house",  # opener' in text) == (True, True)
    assert config.load().midi == rig.session.config.midi
    assert config.load().setlist.projects == ("demo:house", "demo:timeline")


def test_named_rigs_have_tables_of_their_own(start_rig):
    written(MINE)
    stage, dotted = start_rig(name="stage"), start_rig(name="b.2")
    assert (stage.run("status")["rate"], stage.run("get audio block")) == (44100, "auto")
    stage.run("set link offset 12")
    dotted.run("set link offset -3")
    ended(stage)
    assert ended(dotted).startswith(MINE)
    assert [config.load(name).link.offset for name in ("default", "stage", "b.2")] == [0, 12, -3]


def test_an_edit_by_hand_while_the_rig_runs_is_kept(start_rig):
    rig = start_rig()
    written("[link]\noffset = 9\n")
    rig.run("set link start_stop off")
    assert ended(rig) == "[link]\noffset = 9\nstart_stop = false\n"


@pytest.mark.parametrize(
    "text",
    [
        '[setlist]\nprojects = ["1", "2", "3"]\n[midi]\noutputs = [{port = "1"}, {port = "2"}]',
        '[setlist]\nprojects = [\n "1", # a\n # b\n "2",\n "3" # c\n]\n'
        '[[midi.outputs]]\nport = "1"\n[link]\n[[midi.outputs]]\nport = "2"',
    ],
)
def test_any_run_of_changes_to_lists_reads_back(text):
    rng = Random(0)
    for _ in range(10):
        written(text)
        for _ in range(4):
            old, names = config.load(), rng.sample("12345", rng.randint(0, 4))
            midi = old.midi.but(outputs=tuple(map(OutputPortConfig, names)))
            new = old.but(midi=midi, setlist=SetListConfig(tuple(names)))
            config.save("default", old, new)
            assert config.load() == new


@pytest.mark.parametrize("position", [0, 1])
@pytest.mark.parametrize("name", ["default", "stage"])
def test_every_setting_comes_back_from_the_file(name, position):
    new = RigConfig(setlist=SetListConfig(('a "b"\\', "日本")))
    for table in new.__struct_fields__:
        part = getattr(new, table)
        values = {key: value_at(f.kind, position) for key, f in fields_of(type(part)).items()}
        new = new.but(**{table: part.but(**values)})
    config.save(name, RigConfig(), new)
    assert config.load(name) == new
    config.save(name, new, RigConfig())
    assert config.load(name) == RigConfig()


@pytest.mark.parametrize(
    "text",
    [
        "audio.block = 256\n",
        "audio = { block = 256 }\n",
        "[audio]\r\nblock = 256\r\n",
        "[audio]\nblock = 256\n[midi]\n[link]\n[[midi.outputs]]\nport = 'x'",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_any_way_of_writing_it_can_be_read_and_changed(text, encoding):
    written(text, encoding)
    old = config.load()
    assert old.audio.block == 256
    new = old.but(audio=AudioConfig(rate=96000), midi=old.midi.but(clock_out=True))
    config.save("default", old, new)
    assert config.load() == new


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[audio\n", "line 1"),
        ("[audoi]\n", "did you mean 'audio'"),
        ("[audio]\nblok = 1\n", "did you mean 'block'"),
        ("[audio]\nrate = 5\n", "8000 to 192000"),
        ("[link]\nenabled = [true]\n", "enabled must be"),
        ("[setlist]\nprojects = 'one'\n", "setlist.projects"),
        ("[audio]\nrate = 8000\n[Audio]\nblock = 64\n", "'audio' and 'Audio' are the same key"),
        ("osc = 9000\n[remote]\n", r"osc belongs under \[remote\]"),
        ("device = 'x'\n", r"under \[audio\] or \[input\]"),
        ("[[mappings]]\nnumber = 1\n", r"mappings belongs under \[midi\]"),
        ("setlist = ['demo:house']\n", r"must be a table: write \[setlist\]"),
        ("[audio]\nblock =\u00a064\n", r"line 2, column 8\); remove the invisible no-break space"),
        ("[audio]\n\ufeff[link]\n", "line 2.*invisible"),
        ("[audio]\ndevice = \u201cUSB\u201d\n", "line 2.*plain quotes"),
        ("[link]\noffset = \u22125\n", "line 2.*plain minus"),
        ("```toml\n[audio]\n```\n", "remove the ``` lines"),
    ],
)
def test_a_fault_is_named_with_the_file(text, cause):
    written(text)
    with pytest.raises(UserError, match=rf"config\.toml: .*{cause}"):
        config.load()


def test_a_broken_file_is_skipped_left_alone_and_written_once_mended(start_rig):
    written("[audio\n")
    rig = start_rig()
    assert "settings were skipped" in rig.notices.since(0)[0][0]
    rig.run("set link offset 4")
    eventually(lambda: "only until the rig ends" in rig.notices.since(0)[0][-1])
    assert config.path().read_text() == "[audio\n"
    written("[audio]\n")
    ended(rig)
    assert config.load().link.offset == 4


def test_a_fifo_that_the_file_cannot_have_does_not_stop_the_start(start_rig):
    written('[remote]\nfifo = "/no/such/pipe"\n')
    assert "cannot use as a FIFO" in start_rig().notices.since(0)[0][0]

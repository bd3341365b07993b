"""Input that repeats a key or passes a limit is refused with the cause, in little memory."""

import json
import re
import tarfile
import tracemalloc
from pathlib import Path

import pytest

from engine.model.errors import UserError
from engine.model.layers import MAX_LAYERS, Layer
from engine.model.project import Project
from engine.storage import config, files, folders, imports, library, projects, toml
from engine.storage.format import bounded_json
from engine.storage.midi import chunks
from tests.recorded import written
from tests.storage.test_format import FIXTURE
from tests.storage.test_kits import XML

ONLY_WORDS = {"ids": lambda value: value[:30] if isinstance(value, str) else ""}


def refusal_and_peak(read):
    """The peak is in megabytes."""
    tracemalloc.start()
    try:
        with pytest.raises(UserError) as caught:
            read()
        return str(caught.value), tracemalloc.get_traced_memory()[1] / files.MB
    finally:
        tracemalloc.stop()


def repeats(part, place=()):
    """For each object in a document: its place, its first key, and the text with that key twice."""
    if isinstance(part, dict) and part:
        key = next(iter(part))
        yield place, key, f"{{{json.dumps(key)}: {json.dumps(part[key])}, {json.dumps(part)[1:]}"
    inner = part if isinstance(part, dict) else range(len(part)) if isinstance(part, list) else ()
    for name in inner:
        for where, key, text in repeats(part[name], (*place, name)):
            outer = part.copy()
            outer[name] = "HOLE"
            yield where, key, json.dumps(outer).replace('"HOLE"', text)


def test_a_key_that_appears_twice_is_refused_in_every_object():
    found = list(repeats(json.loads(FIXTURE.read_text())))
    assert len(found) > 100
    for _, key, text in found:
        with pytest.raises(UserError, match=f"the key '{key}' appears twice"):
            projects.decode(text.encode())


SOUND = '"strips": [{"id": "s", "name": "S", "pattern": "p", "sounds": [{"id": "k", "name": "K", '


@pytest.mark.parametrize(
    ("fields", "refusal"),
    [
        ('"bpm": 90, "\\u0062pm": 99', "the key 'bpm'"),
        ('"about": {"a": [0, {"b": 1, "b": "\\u003a"}]}', "about: a[1]: the key 'b'"),
        (
            SOUND + '"engine": "kick", "params": {"decay": 90, "decay": 99}}]}]',
            "strip 'S': sound 'K': params: the key 'decay'",
        ),
        (
            SOUND + '"engine": "kick", "pan": 1, "pan": 0.0}]}]',
            "strip 'S': sound 'K': the key 'pan'",
        ),
    ],
)
def test_the_refusal_gives_the_key_and_its_place(fields, refusal):
    with pytest.raises(UserError) as caught:
        projects.decode(f'{{"format": 1, {fields}}}'.encode())
    assert str(caught.value) == f"{refusal} appears twice; keep one"


def test_a_value_of_the_wrong_type_is_refused_with_its_key():
    fields = SOUND + '"engine": "kick", "params": {"pitch": 30, "decay": null}}]}]'
    with pytest.raises(UserError, match=r"sound 'K': params\.decay: expected .*, got null"):
        projects.decode(f'{{"format": 1, {fields}}}'.encode())


def test_a_preset_with_a_repeated_key_is_named():
    text = '{"format": 1, "name": "A", "engine": "kick", "params": {"decay": 90, "decay": 99}}'
    files.write_bytes(folders.data() / "presets/kick/a.json", text.encode(), make_folder=True)
    (fault,) = library.presets("kick")[1]
    assert fault.endswith("a.json: params: the key 'decay' appears twice; keep one")


@pytest.mark.parametrize(
    ("start", "item", "end", "cause"),
    [
        ('"strips": [', "{}", "]", "more than the limit of 64 strips"),
        ('"timeline": {"sequences": [{"notes": [', "{}", "]}]}", "limit of 10000 notes"),
        (SOUND + '"engine": "sampler", "layers": [', "{}", "]}]}]", "sound 'K': .*limit of 3 MB"),
        ('"about": {"a": [', "[]", "]}", "about: .*limit of 3 MB"),
    ],
    **ONLY_WORDS,
)
def test_a_long_list_is_refused_before_it_is_built(start, item, end, cause):
    data = f'{{"format": 1, {start}{f"{item}," * 2_000_000}{item}{end}}}'.encode()
    with pytest.raises(UserError, match=cause):
        projects.decode(data)
    assert refusal_and_peak(lambda: projects.decode(data))[1] < 10


def test_an_object_of_too_many_keys_is_refused():
    with pytest.raises(UserError, match="limit of 1000 keys"):
        projects.decode(json.dumps({"format": 1, **dict.fromkeys(range(2000))}).encode())


def test_a_large_list_within_its_limit_is_read_whole(monkeypatch):
    whole = projects.load(FIXTURE)
    monkeypatch.setattr(bounded_json, "_MOST_COMMAS", 0)
    assert projects.load(FIXTURE) == whole


def test_the_largest_sound_that_can_be_saved_opens(studio):
    sound = studio.add("A", "sampler").project.sound_named("A")
    layers = [Layer(f"/{n:03}" + "\N{DRUM WITH DRUMSTICKS}" * 4092) for n in range(MAX_LAYERS)]
    project = studio.project.with_sound(sound.with_layers(layers))
    data = projects.encode(project)
    assert len(data) > 2_000_000
    assert projects.decode(data)[0] == project


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_letters_and_line_ends_survive_the_joins_between_pieces(encoding, monkeypatch):
    monkeypatch.setattr(files, "MB", 5)
    line = "é\N{DRUM WITH DRUMSTICKS}"
    assert files.decode_text(f"{line}\r\n{line}\r".encode(encoding)) == f"{line}\n" * 2
    with pytest.raises(UserError, match="line 9 is not UTF-8"):
        files.as_utf8(f"{line}\r\n".encode() * 8 + b"\xe9t")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"[audio]\nrate = {'9' * 5000}", "line 2: a number has too many digits"),
        (f"[audio]\nrate = 0x{'f' * 5000}", "'rate' is a number with too many digits"),
        (f"\n{'a.' * 100_000}a = 1", "line 2: .*16 deep"),
        ("[" + "'a' . " * 100_000 + "a]", "line 1: .*16 deep"),
        (f"a = {'[' * 100}{']' * 100}", "16 deep"),
        (f"a = {'[' * 5000}", "16 deep"),
        ('[setlist]\nprojects = ["a", "demo:polka"]', "project 2 of the set list: no demo named"),
        ('[setlist]\nprojects = ["a\\u0000"]', "not a file name"),
        (f"[setlist]\nprojects = {['a'] * 1000}", "1000 projects in its set list"),
    ],
    **ONLY_WORDS,
)
def test_settings_past_a_limit_are_refused(text, cause):
    files.write_bytes(config.path(), text.encode(), make_folder=True)
    with pytest.raises(UserError, match=f"config.toml: .*{cause}"):
        config.load()


def test_dots_in_a_comment_or_a_string_are_no_key(tmp_path):
    dots = "x." * 32
    text = (
        f'# {dots}\na = "\\"{dots}"\nb = \'{dots}\'\nc = """\n{dots}"""\nd = \'\'\'\n{dots}\'\'\''
    )
    (tmp_path / "a.toml").write_text(text)
    assert toml.table_in(tmp_path / "a.toml") == {"a": f'"{dots}', "b": dots, "c": dots, "d": dots}


ABOVE = "".join(f"<{h}> " + "".join(f"{h}{n}=1 " for n in range(990)) for h in ("global", "group"))
INSTRUMENT = "<instrument><filename>a.wav</filename></instrument>"
SHARED = tarfile.TarInfo.create_pax_global_header({f"k{n}": "" for n in range(5000)})
LONG_NAME = tarfile.TarInfo("k" * 500_000)
LONG_NAME.type = tarfile.DIRTYPE


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("k.xml", " ", "it is empty"),
        ("k.xml", f"<drumkit_info>{'<a>' * 2000}{'</a>' * 2000}</drumkit_info>", "32 deep"),
        ("k.xml", f"<drumkit_info>{'<a/>' * 500_000}", "1,024 in one"),
        ("k.xml", f"<drumkit_info xmlns='{'n' * 100_000}'>{'<a/>' * 1000}", "2,000 characters"),
        ("k.xml", XML.replace("<instrumentList>", "<instrumentList>" + INSTRUMENT * 999), "256"),
        ("k.sfz", ABOVE + "<region> sample=a.wav\n" * 19_000, "key 0 has more .* 128 layers"),
        ("k.sfz", "".join(f"<region> sample=a key={n} " for n in range(19_000)), "256 sounds"),
        ("k.sfz", "".join(f"<region> a{n}=1 " for n in range(11_000)), "different opcodes"),
        ("k.sfz", "<region> " + "".join(f"locc{n}=0 " for n in range(40)), "40 conditions"),
        ("k.sfz", "<group> sample=" + "a/" * 100_000, "'sample' is longer than"),
        ("k.h2drumkit", SHARED + tarfile.TarInfo("k/a").tobuf() * 2000, "headers"),
        ("k.h2drumkit", LONG_NAME.tobuf() * 8, "headers"),
        ("a.mid", b"MThd\0\0\0\6\0\1\0\1\0\x60" + b"MTrk\0\0\0\0" * 101, "100 tracks"),
    ],
    **ONLY_WORDS,
)
def test_an_import_past_a_limit_is_refused_in_little_memory(
    tmp_path, monkeypatch, name, content, cause
):
    monkeypatch.setattr(chunks, "MAX_SIZE", files.MB)  # reading asks for that much room
    monkeypatch.setattr(chunks, "MAX_TRACKS", 100)
    (path := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    refusal, peak = refusal_and_peak(lambda: imports.imported(Project(), path))
    assert re.search(cause, refusal), refusal
    assert peak < 20


@pytest.mark.parametrize("home", ["real", "links"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("k.sfz", "<region> sample=a.wav"),
        ("k.xml", f"<drumkit_info><instrumentList>{INSTRUMENT}</instrumentList></drumkit_info>"),
    ],
    ids=["sfz", "xml"],
)
def test_a_kit_behind_a_link_finds_its_samples_beside_either(tmp_path, name, text, home):
    sample = written(tmp_path / home / "a.wav")
    files.write_bytes(tmp_path / "real" / name, text.encode(), make_folder=True)
    (tmp_path / "links").mkdir(exist_ok=True)
    (tmp_path / "links" / name).symlink_to(tmp_path / "real" / name)
    (sound,) = imports.imported(Project(), tmp_path / "links" / name)[0].sounds()
    assert Path(sound.sample).samefile(sample)

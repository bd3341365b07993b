"""The project file: what is written, and what is refused."""

import json
from collections.abc import Mapping
from pathlib import Path
from random import Random

import msgspec
import pytest

from engine.model.errors import UserError
from engine.model.fields import Value
from engine.model.project import Project
from engine.model.sound import Preset
from engine.storage import projects
from engine.storage.format import arrangements, reader, writer
from tests.storage import defaults
from tests.studio import Studio

HERE = Path(__file__).parent
FIXTURE = HERE / "format-2.stepdeck"
JUNO = ("strips", 1, "sounds", 0)
TRACK = ("strips", 1, "patterns", 1, "tracks", "juno")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "song.stepdeck"


def rewrite(path, data):
    path.unlink(missing_ok=True)  # ext4 waits for the disk when a file is truncated and rewritten
    path.write_bytes(data)


def altered(place, value):
    document = part = msgspec.json.decode(FIXTURE.read_bytes())
    for key in place[:-1]:
        part = part[key]
    part[place[-1]] = value
    return document


def values_in(part):
    if isinstance(part, Value):
        yield part
        part = tuple(getattr(part, name) for name in part.__struct_fields__)
    for inner in (
        part.values() if isinstance(part, Mapping) else part if isinstance(part, tuple) else ()
    ):
        yield from values_in(inner)


def test_each_format_keeps_a_fixture_that_opens():
    for number in range(1, writer.FORMAT + 1):
        assert projects.load(HERE / f"format-{number}.stepdeck").strips


def test_the_fixture_is_written_back_as_it_was():
    project = projects.load(FIXTURE)
    assert projects.read(FIXTURE).notes == {}
    assert projects.encode(project).decode() == FIXTURE.read_text()


def test_the_fixture_uses_every_field():
    used = {
        (type(value), name)
        for value in values_in(projects.load(FIXTURE))
        for name in json.loads(writer.document(value))
    }
    structs = (struct for struct in defaults.STRUCTS if struct is not Preset)
    assert {(struct, name) for struct in structs for name in struct.__struct_fields__} <= used


def test_defaults_are_part_of_the_format():
    assert defaults.current() == json.loads(defaults.PIN.read_text()), defaults.__doc__


def test_format_1s_defaults_still_hold():
    """One that changes needs a migration that writes the old value in."""
    released, present = (
        json.loads((HERE / "format-1-defaults.json").read_text()),
        defaults.current(),
    )
    assert {k: {name: present[k][name] for name in v} for k, v in released.items()} == released


def test_an_untouched_register_is_part_of_the_format(studio):
    register = studio.add("T", "juno").do("get register T")
    assert [(stage["gate"], stage["pitch"]) for stage in register] == [
        (True, 39),
        (True, 38),
        (False, 38),
        (True, 56),
        (True, 50),
        (True, 56),
        (False, 41),
        (True, 58),
    ]


def test_only_what_differs_from_the_defaults_is_stored(studio):
    assert json.loads(projects.encode(Project())) == {"format": 2}
    studio.add("S", "kick", ".x").do("distortion add S\nroute add S decay\nset turing S stages 4")
    for where, away, back in [
        ("project bpm", 90, 120),
        ("step S 2 velocity", 1, 0.85),
        ("step S 2 condition", "fill", "ALWAYS"),
        ("step S 9 chance", 1, 100),
        ("distortion S 1 drive", 1, 0.4),
        ("turing S stability", 1, 0.85),
        ("param S level", 1, 0),
    ]:
        studio.do(f"set {where} {away}\nset {where} {back}")
    (strip,) = json.loads(projects.encode(studio.project))["strips"]
    assert strip["sounds"] == [
        {
            "id": "s",
            "name": "S",
            "engine": "kick",
            "distortion": [{}],
            "routes": [{"param": "decay"}],
            "turing": {"stages": 4},
        }
    ]
    assert strip["patterns"][0]["tracks"] == {"s": {"steps": {"2": {"active": True}}}}


@pytest.mark.parametrize("demo", projects.demos())
def test_a_demo_saves_and_loads_equal(demo, path):
    project = projects.load(f"demo:{demo}")
    projects.save(project, path)
    assert projects.load(path) == project


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (("format",), 3, "format 3, from a newer Stepdeck"),
        (("format",), "1", "not a Stepdeck project"),
        (("format",), 1.0, "its \"format\" is '1.0'"),
        (("bpm",), 1200, "bpm must be a number from 40 to 300"),
        (("bpm",), "fast", "bpm: expected float, got str"),
        (("tempo",), 1, "unknown field tempo"),
        (("strips",), [{}] * 65, "65 strips, and the limit is 64"),
        (("strips", 0), 7, "strip 1: expected object"),
        (("strips", 0, "name"), "synths", "two strips have the name"),
        (("strips", 0, "name"), "x" * 201, "at most 200 characters"),
        (("strips", 0, "id"), "", "strip 'Drums': an id has 1 to 200"),
        (("strips", 0, "pattern"), "gone", "strip 'Drums': no pattern id named 'gone'"),
        (("strips", 0, "patterns"), [{}] * 257, "limit is 256"),
        (("strips", 0, "patterns", 0, "id"), "\x1b[2J", "no pattern id named"),
        (("strips", 0, "sounds"), [{}] * 257, "limit is 256"),
        ((*JUNO, "engine"), "moog", "strip 'Synths': sound 'Juno': no engine named 'moog'"),
        ((*JUNO, "name"), "a\x1b[2J", "control character"),
        ((*JUNO, "params", "cutoff"), -1, "sound 'Juno': cutoff must be"),
        ((*JUNO, "params", "cutof"), 1, "did you mean 'cutoff'"),
        ((*JUNO, "duck_source"), "gone", "duck_source: no sound id"),
        ((*JUNO, "duck_source"), "juno", "its own duck source"),
        ((*JUNO, "turing", "stages"), 17, "turing: stages must be"),
        ((*JUNO, "distortion", 0, "drive"), 2, "distortion 1: drive must be"),
        ((*JUNO, "routes", 0, "param"), "click", "no juno parameter named 'click'"),
        ((*TRACK, "steps", "129"), {}, "pattern 'Chorus': track 'juno': step 129: steps are"),
        ((*TRACK, "steps", "2", "pitches"), [128], "step 2: pitches must be"),
        ((*TRACK, "steps", "2", "locks", "chorus"), 3, "step 2: chorus must be one of"),
        ((*TRACK, "register"), [{}], "16 stages"),
        ((*TRACK, "speed"), 0, "speed must be one of"),
    ],
)
def test_a_wrong_value_is_refused_with_its_cause_and_place(path, place, value, message):
    path.write_text(json.dumps(altered(place, value)))
    with pytest.raises(UserError, match=f"^cannot open .*song.stepdeck: .*{message}") as caught:
        projects.load(path)
    assert str(caught.value).isprintable()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "it is empty"),
        (b"RIFF\x24\x08\x00\x00WAVE\xff", "not a text file"),
        (b'{"name": "package"}', "not a Stepdeck project"),
        (b"[1]", "not a Stepdeck project"),
        (b'{"format": 1,\n "bpm": 1x0}', "line 2, column 10"),
        (b'{"format": 1,\n "bpm": NaN}', "line 2"),
        (b'{"format": 1,\n "bpm":\xc2\xa099}', "line 2, column 8.*invisible no-break space"),
        (b'{"format": 1,\n // fast\n "bpm": 99}', "line 2.*comment"),
        (b'// mine\n{"format": 1}', "before its opening {; this kind of comment"),
        (b'```json\n{\n "format": 1}\n```', "remove the ``` lines"),
        (b'{"format": 1,\n "bpm": 1e999}', "bpm"),
        (b'{"format": 1,\n"key": "\xe9"}', "line 2 is not UTF-8"),
        (b'{"format": 1, "key": "\\ud800"}', "line 1"),
        (b'{"format": 1,\n\n "bpm": ', "cut short at line 3"),
        (b'{"format": 1, "strips": ' + b"[" * 1_000_000, "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_project_is_refused_and_never_saved_over(path, data, message):
    path.write_bytes(data)
    with pytest.raises(UserError, match=message):
        projects.load(path)
    with pytest.raises(UserError, match="not saved"):
        projects.save(Project(), path)
    assert path.read_bytes() == data


def test_a_file_over_64_mb_is_refused(path):
    with path.open("wb") as file:
        file.truncate(projects.MAX_SIZE + 1)
    with pytest.raises(UserError, match="limit of 64 MB"):
        projects.load(path)


def test_a_project_too_large_to_open_is_not_saved(path, monkeypatch):
    project = projects.load(FIXTURE)
    monkeypatch.setattr(projects, "MAX_SIZE", 1000)
    with pytest.raises(UserError, match="larger than the limit"):
        projects.save(project, path)
    assert not path.exists()


def test_a_file_cut_short_anywhere_is_refused(path):
    data = FIXTURE.read_bytes().rstrip()
    for size in range(1, len(data), 7):
        rewrite(path, data[:size])
        with pytest.raises(UserError, match="cut short"):
            projects.load(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_saved_by_another_editor_reads_the_same(path, encoding):
    path.write_bytes(FIXTURE.read_text().replace("\n", "\r\n").encode(encoding))
    assert projects.load(path) == projects.load(FIXTURE)


def places(part, above=()):
    inner = (
        part.items()
        if isinstance(part, dict)
        else enumerate(part)
        if isinstance(part, list)
        else ()
    )
    for key, value in inner:
        yield (*above, key)
        yield from places(value, (*above, key))


def opens(path):
    try:
        return projects.load(path)
    except UserError as error:
        refusal = str(error)
    assert refusal.isprintable()
    return None


@pytest.fixture
def parts_read_once(monkeypatch):
    """A strip, the song and the timeline each depend only on their own text, and an alteration
    leaves all but one of them as they were."""

    def remembering(read):
        known = {}

        def recall(*given):
            key = msgspec.json.encode(given)
            if key not in known:
                known[key] = read(*given)
            return known[key]

        return recall

    for module, name in ((reader, "_strip"), (arrangements, "_song"), (arrangements, "_timeline")):
        monkeypatch.setattr(module, name, remembering(getattr(module, name)))


@pytest.mark.usefixtures("parts_read_once")
def test_any_value_in_any_place_is_refused_or_makes_a_project_that_works(path):
    rng, studio, tried = Random(0), Studio(), set()
    odd = [None, True, 0, -1, 0.5, 10**30, "", "kick", "\x1b", [], {}, [None], {"\x1b": 1}]
    for place in places(json.loads(FIXTURE.read_text())):
        for value in rng.sample(odd, 3):
            rewrite(path, msgspec.json.encode(altered(place, value)))
            if (project := opens(path)) and (exactly := msgspec.json.encode(project)) not in tried:
                tried.add(exactly)
                rewrite(path, projects.encode(project))
                assert projects.load(path) == project
                studio.session.commit(project)
                studio.do("play\nget project\nstatus")


def test_damaged_bytes_are_refused_or_read(path):
    rng, data = Random(1), FIXTURE.read_bytes()
    for _ in range(400):
        at = rng.randrange(len(data))
        junk = rng.choice([rng.randbytes(2), b"", b'"', b"\\u", b"\\ud800", b"}", b"-", b"e999"])
        path.write_bytes(data[:at] + junk + data[at + rng.randint(0, 3) :])
        opens(path)

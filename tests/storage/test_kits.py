"""Hydrogen kits, SFZ files and folders of samples."""

import io
import os
import tarfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.model.errors import UserError
from engine.model.layers import chosen
from engine.model.project import Project
from engine.storage import kits, projects
from tests import measure as m
from tests.recorded import written
from tests.storage.test_audio import holding
from tests.studio import Studio

XML = """<?xml version="1.0" encoding="UTF-8"?>
<drumkit_info xmlns="http://www.hydrogen-music.org/drumkit">
 <name>Café</name>
 <instrumentList>
  <instrument>
   <name>Caisse claire é</name><volume>0.5</volume><pan>-0.25</pan><muteGroup>-1</muteGroup>
   <Attack>441</Attack>
   <instrumentComponent>
    <layer><filename>soft.wav</filename><min>0</min><max>0.5</max><pitch>2</pitch></layer>
    <layer><filename>härd.wav</filename><min>0.5</min><max>1</max><gain>2</gain></layer>
   </instrumentComponent>
  </instrument>
  <instrument>
   <name>Closed</name><pan_L>0.5</pan_L><pan_R>1</pan_R><muteGroup>4</muteGroup>
   <layer><filename>closed.wav</filename></layer>
  </instrument>
  <instrument><name>Open</name><muteGroup>4</muteGroup><filename>open.wav</filename></instrument>
  <instrument><name>Spare</name></instrument>
 </instrumentList>
</drumkit_info>
"""
SFZ = r"""// a kit
<control> default_path=..\kit\
#define $HAT 42
<global> volume=-3
<master> pan=50
<group> key=d2 group_label=Caisse claire é /* two velocities */
<region> sample=soft.wav hivel=63 tune=50 offset=10
<region> sample=härd.wav lovel=64 volume=1
<master>
<group> key=$HAT group=1
<region> sample=closed.wav seq_length=2 seq_position=1
<region> sample=closed two.wav seq_length=2 seq_position=2
<group> key=46 group=2 off_by=1
<region> sample=open.wav hirand=0.25
<region> sample=soft.wav lorand=0.25
<region> sample=soft.wav trigger=release
"""
SAMPLES = ("soft.wav", "härd.wav", "closed.wav", "closed two.wav", "open.wav")


@pytest.fixture
def kit(tmp_path):
    for name in SAMPLES:
        written(tmp_path / "kit" / name)
    return tmp_path / "kit"


def imported(path, text=None):
    """The sounds, and the notes. Whatever is imported can be saved and opened."""
    if text is not None:
        holding(path, text if isinstance(text, bytes) else text.encode())
    assert kits.is_kit(path)
    project, notes = kits.imported(Project(), path)
    saved = holding(Path(os.environ["XDG_DATA_HOME"]).with_name("saved"), projects.encode(project))
    assert projects.load(saved) == project
    return list(project.sounds()), notes


def playing(sound, velocity=1.0, count=0, roll=0.0):
    return [Path(each.sample).name for each in chosen(sound.all_layers(), velocity, count, roll)]


def packed(path, members, mode="w:gz"):
    """Members are names with their bytes, or headers."""
    with tarfile.open(path, mode) as archive:
        for member in members:
            name, data = member if isinstance(member, tuple) else (None, b"")
            header = tarfile.TarInfo(name) if name else member
            header.size = len(data)
            archive.addfile(header, io.BytesIO(data))
    return path


def members_of(kit):
    return [("k/drumkit.xml", XML.encode()), *((f"k/{n}", (kit / n).read_bytes()) for n in SAMPLES)]


@pytest.mark.parametrize("form", ["folder", "xml", "w", "w:gz"])
def test_a_hydrogen_kit_gives_its_layers_levels_and_chokes(kit, form):
    holding(kit / "drumkit.xml", XML.encode())
    given = {"folder": kit, "xml": kit / "drumkit.xml"}
    path = given.get(form) or packed(kit.parent / "a.H2Drumkit", members_of(kit), form)
    (snare, closed, opened), notes = imported(path)
    assert (snare.name, snare.pan, snare.param("attack")) == ("Caisse claire é", -0.25, 10)
    assert (playing(snare, 0.3), playing(snare, 0.9)) == (["soft.wav"], ["härd.wav"])
    assert [(round(each.gain), each.tune) for each in snare.layers] == [(-6, 2), (0, 0)]
    assert (closed.pan, snare.choke, closed.choke, opened.choke) == (0.5, 0, 1, 1)
    assert Path(opened.sample).read_bytes() == (kit / "open.wav").read_bytes()
    assert notes == ["Left out, since they have no samples: Spare"]


def test_an_sfz_file_gives_what_its_regions_inherit(kit):
    (snare, closed, opened), notes = imported(kit / "a.sfz", SFZ)
    assert (snare.name, snare.pan, closed.pan) == ("Caisse claire é", 0.5, 0)
    assert [(x.gain, x.tune, x.offset) for x in snare.layers] == [(-3, 0.5, 10), (1, 0, 0)]
    assert playing(snare, 63 / 127) + playing(snare, 64 / 127) == ["soft.wav", "härd.wav"]
    assert playing(closed, count=1) + playing(closed, count=2) == ["closed two.wav", "closed.wav"]
    assert playing(opened, roll=0.2) + playing(opened, roll=0.3) == ["open.wav", "soft.wav"]
    assert (snare.choke, closed.choke, opened.choke) == (0, 1, 1)
    assert len(notes) == 1
    assert "1 of 7 regions" in notes[0]


def test_an_sfz_file_may_include_others_but_not_itself(kit):
    holding(kit / "part.txt", b"<region> key=36 sample=$NAME.wav ampeg_hold=1")
    (sound,), notes = imported(kit / "a.sfz", '#define $NAME open\n#include "PART.txt"')
    assert (playing(sound), notes) == (["open.wav"], [notes[0]])
    assert notes[0].endswith("no effect here: ampeg_hold")
    with pytest.raises(UserError, match="included in itself"):
        imported(kit / "a.sfz", '#include "a.sfz"')


def test_a_folder_gives_a_sound_for_each_drum(tmp_path):
    names = ["Tom 10.wav", "Tom 2.FLAC", "OpenHat.wav", "hh_closed.aiff", "Shatter.wav", ".x.wav"]
    for name in (*names, "sd_v1.wav", "sd_v2_rr1.wav", "sd_v2_rr2.wav", "perc/01.wav"):
        written(tmp_path / name)
    holding(tmp_path / "bad.wav", b"words")
    sounds, notes = imported(tmp_path)
    chokes = {"hh closed": 1, "OpenHat": 1, "perc 01": 0, "sd": 0, "Shatter": 0, "Tom 2": 0}
    assert [(s.name, s.choke) for s in sounds] == [*chokes.items(), ("Tom 10", 0)]
    snare = sounds[3]
    assert playing(snare, 0.2) + playing(snare, 1, 1) == ["sd_v1.wav", "sd_v2_rr2.wav"]
    assert len(notes) == 1
    assert "bad.wav: it is not an audio file" in notes[0]


def test_a_second_kit_has_names_and_chokes_of_its_own_and_plays(kit):
    path = holding(kit / "drumkit.xml", XML.encode())
    project = kits.imported(kits.imported(Project(), path)[0], path)[0]
    assert [sound.choke for sound in project.sounds()] == [0, 1, 1, 0, 2, 2]
    assert len({sound.name for sound in project.sounds()}) == 6
    take = Studio(project).take(f"steps '{project.strips[1].sounds[2].name}' x", bars=0.1)
    assert abs(m.cents(m.frequency(take.left), 440)) < 5


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "decomposed": lambda text: text.replace("ä", "a\u0308").encode(),
    "capitals": lambda text: (
        text.replace(".wav", ".WAV").replace("layer", "Layer").replace("region", "REGION").encode()
    ),
    "converted": lambda text: text.replace(".wav", ".flac").encode(),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("name", "text"), [("DrumKit.XML", XML), ("a.SFZ", SFZ)], ids=["x", "s"])
def test_the_way_that_the_text_was_saved_changes_nothing(kit, name, text, form):
    assert imported(kit / name, FORMS[form](text))[0] == imported(kit / name, text)[0]


def test_a_guess_at_the_encoding_is_told_and_keeps_to_its_lines(kit):
    sounds, notes = imported(kit / "a.sfz", b"// \xa9 1999\n" + SFZ.encode())
    assert sounds == imported(kit / "a.sfz", SFZ)[0]
    assert "Windows-1252" in notes[0]


def test_junk_after_the_xml_is_ignored(kit):
    path = kit / "drumkit.xml"
    assert imported(path, XML.encode() + b"ent>\xff\0\0</x>") == imported(path, XML)


def test_a_missing_sample_is_named_and_its_sound_is_kept(kit):
    whole = imported(kit / "drumkit.xml", XML)[0]
    (kit / "soft.wav").unlink()
    sounds, notes = imported(kit)
    assert (sounds, notes[-1]) == (whole, "Caisse claire é is missing soft.wav")


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
DOUBLINGS = "".join(f"#define $a{n + 1}_ $a{n}_$a{n}_\n" for n in range(60))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("k.xml", f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a>&e9;</a>', "declares entities"),
        ("k.xml", '<!DOCTYPE a [<!ENTITY e SYSTEM "soft.wav">]><a>&e;</a>', "declares entities"),
        ("k.xml", XML[:400], "cut short"),
        ("k.xml", "<song/>", "not a Hydrogen kit"),
        ("k.xml", "<drumkit_info/>", "holds no samples"),
        ("k.xml", XML.replace("0.5<", "loud<"), "Caisse claire é.*volume must be a number"),
        ("k.xml", " " * (5 << 20), "larger than the limit"),
        ("k.sfz", "RIFF\0\0\0\0WAVE", "not a text file"),
        ("k.sfz", "Dear diary", "no <region>"),
        ("k.sfz", "<region> sample=soft.wav key=h9", "region 1.*not a key"),
        ("k.sfz", f"#define $a0_ x\n{DOUBLINGS}", "more than the limit"),
        ("k.h2drumkit", "Dear diary", "not a tar archive"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_file_and_the_cause(kit, name, text, cause):
    with pytest.raises(UserError, match=f"{name}: .*{cause}"):
        imported(kit / name, text)


def link(kind):
    header = tarfile.TarInfo("k/link")
    header.type, header.linkname = kind, "../../.."
    return header


@pytest.mark.parametrize(
    ("member", "cause"),
    [
        *(((name, b"x"), "outside its folder") for name in ("../x", "k/../../x", "..\\x", "C:x")),
        *((link(kind), "link") for kind in (tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.FIFOTYPE)),
        (("{}/x", b"x"), "outside its folder"),
        (("k/drumkit.xml", b"<"), "not XML"),
    ],
)
def test_a_bad_archive_is_refused_and_leaves_nothing(kit, home, member, cause):
    member = (member[0].format(home), member[1]) if isinstance(member, tuple) else member
    path = packed(kit / "a.h2drumkit", [*members_of(kit), member])
    with pytest.raises(UserError, match=cause):
        imported(path)
    assert [each for each in home.rglob("*") if each.is_file() or each.name == "kits"] == []


@pytest.mark.parametrize("mode", ["w", "w:gz"])
@pytest.mark.parametrize("kept", [0.01, 0.5, 0.9])
def test_an_archive_that_is_cut_short_is_refused(kit, mode, kept):
    data = packed(kit / "a.h2drumkit", members_of(kit), mode).read_bytes().rstrip(b"\0")
    with pytest.raises(UserError, match="cut short"):
        imported(kit / "a.h2drumkit", data[: int(len(data) * kept)])


def test_an_archive_that_would_unpack_to_too_much_is_refused_by_its_header(kit):
    header = tarfile.TarInfo("k/huge.wav")
    header.size = 1 << 32
    with pytest.raises(UserError, match="unpacks to more than"):
        imported(kit / "a.h2drumkit", header.tobuf())


WORDS = st.sampled_from(
    ["", "0", "-1", "1", "0.5", "1e9", "-1e9", "nan", "c#4", "x", "..", "/", "$a", "none", "\x1b"]
) | st.sampled_from(SAMPLES)
OPCODES = """sample key lokey hikey lovel hivel seq_length seq_position lorand hirand group off_by
pan volume tune offset end loop_mode loop_start cutoff ampeg_decay locc1 sw_last default_path
group_label pitch_keycenter amplitude""".split()  # noqa: SIM905
SFZ_PIECES = st.one_of(
    st.sampled_from(["<region> sample=open.wav", "<group>", "<control>", "#define $a", "/*", "\n"]),
    st.builds("{}={}".format, st.sampled_from(OPCODES), WORDS),
)
TAGS = "name filename min max gain pitch volume pan pan_L muteGroup Attack Sustain isMuted".split()  # noqa: SIM905
FIELDS = st.lists(st.builds("<{0}>{1}</{0}>".format, st.sampled_from(TAGS), WORDS)).map("".join)
INSTRUMENTS = st.builds(
    "<instrument>{}<layer>{}<filename>open.wav</filename></layer></instrument>".format,
    FIELDS,
    FIELDS,
)


@pytest.fixture(scope="module")
def shared_kit(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kits") / "kit"
    for name in SAMPLES:
        written(folder / name, [0.5] * 9)
    return folder


def imports_or_is_refused(path, text):
    """A refusal is one plain line. What is imported must also open again, which is no refusal."""
    holding(path, text if isinstance(text, bytes) else text.encode())
    project, notes = Project(), []
    try:
        project, notes = kits.imported(project, path)
    except UserError as error:
        notes = [str(error)]
    assert all(line.isprintable() for line in notes)
    assert projects.load(holding(path.with_name("saved"), projects.encode(project))) == project


@settings(max_examples=200)
@given(st.lists(SFZ_PIECES, max_size=25))
def test_any_sfz_text_gives_a_valid_project_or_a_refusal(shared_kit, pieces):
    imports_or_is_refused(shared_kit / "a.sfz", " ".join(["<region> sample=soft.wav", *pieces]))


@settings(max_examples=120)
@given(st.lists(INSTRUMENTS, max_size=3).map("".join))
def test_any_instruments_give_a_valid_project_or_a_refusal(shared_kit, text):
    text = f"<drumkit_info><instrumentList>{text}</instrumentList></drumkit_info>"
    imports_or_is_refused(shared_kit / "a.xml", text)


@settings(max_examples=100)
@given(st.sampled_from(["w", "w:gz"]), st.lists(st.tuples(st.integers(0, 4000), st.binary())))
def test_any_damage_to_an_archive_gives_a_valid_project_or_a_refusal(shared_kit, mode, damage):
    path = shared_kit / "a.h2drumkit"
    data = bytearray(packed(path, members_of(shared_kit), mode).read_bytes())
    for place, other in damage:
        data[place % len(data) : place % len(data) + len(other)] = other
    imports_or_is_refused(path, bytes(data))

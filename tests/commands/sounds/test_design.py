"""Sound design: distortion, routes, randomising, presets and export."""

import pytest
import soundfile

from engine.model.engines import ENGINES, SYNTHS
from engine.model.errors import UserError
from engine.model.sound import MAX_DISTORTIONS
from engine.storage import folders, library


@pytest.fixture
def s(studio):
    return studio.add("S", "kick", "x...x...x...x...")


def own_presets(studio):
    return [p["name"] for p in studio.do("preset list S")["presets"] if not p["factory"]]


def test_distortion_stages_are_added_moved_and_removed(s):
    s.do("distortion add S\ndistortion add S fold\ndistortion add S crush\ndistortion move S 3 1")
    assert s.do("distortion remove S 2\nget sound S distortion") == ["crush", "fold"]
    with pytest.raises(UserError, match=f"at most {MAX_DISTORTIONS}"):
        s.do("distortion add S\n" * MAX_DISTORTIONS)


def test_a_parameter_has_at_most_one_route(s):
    assert s.do("route add S decay 0.2 on\nget route S decay") == {"depth": 0.2, "bipolar": True}
    with pytest.raises(UserError, match="already"):
        s.do("route add S DECAY")
    assert s.do("route remove S decay\nget sound S routes") == []


@pytest.mark.parametrize("engine", ENGINES)
def test_randomising_stays_within_each_template(studio, engine):
    studio.add("S", engine)
    for name, template in ENGINES[engine].templates.items():
        studio.do(f"set sound S template {name}")
        draws = [studio.do("random sound S\nget param S") for _ in range(20)]
        assert draws[0] != draws[1]
        for param, ends in template.items():
            kind = ENGINES[engine].params[param].kind
            low, high = sorted(map(kind.position, ends))
            assert all(low - 0.011 <= kind.position(d[param]) <= high + 0.011 for d in draws), param


@pytest.mark.parametrize("engine", ENGINES)
def test_randomising_leaves_pinned_parameters_alone(studio, engine):
    studio.add("S", engine)
    for param in ENGINES[engine].params:
        value = studio.do(f"turn param S {param} 1\nset pin S {param} on\nget param S {param}")
        assert studio.do(f"random sound S\nget param S {param}") == value


def test_a_preset_carries_the_timbre_and_not_the_mix(s):
    s.add("T", "kick").do("set param S decay 99\ndistortion add S\nset sound S low 3")
    s.do("set sound S volume 0.1\npreset save S Mine\npreset load T mine")
    source, loaded = s.project.sounds()
    assert loaded == source.but(id="t", name="T", volume=1)


def test_changes_to_presets_can_be_undone(s):
    s.do("preset save S Mine\nset param S decay 99\npreset save S MINE\npreset rename S mine Ours")
    assert s.do("get sound S preset") == "Ours"
    s.do("preset remove S Ours")
    seen = [own_presets(s)]
    for _ in range(5):
        s.do("undo")
        seen.append(own_presets(s))
    assert seen == [[], ["Ours"], ["MINE"], ["Mine"], ["Mine"], []]


def test_a_presets_name_is_never_a_path(s):
    names = ["../../up", "/abs", "a/b", "a b", "CON", "😀" * 200]
    for name in names:
        s.do(f"preset save S '{name}'\nsnapshot save '{name}'")
    assert sorted(own_presets(s)) == sorted(names)
    homes = {path.parent for path in folders.data().parent.rglob("*") if path.is_file()}
    assert homes == {folders.data() / "presets" / "kick", folders.data() / "snapshots"}


@pytest.mark.parametrize("line", ["save S Stock", "rename S Stock Mine", "remove S Stock"])
def test_a_factory_preset_cannot_be_changed(s, monkeypatch, line):
    monkeypatch.setattr(
        library, "factory_presets", lambda engine: (library.Preset("Stock", engine),)
    )
    with pytest.raises(UserError, match="factory preset"):
        s.do(f"preset {line}")


def test_a_broken_preset_is_named_and_skipped(s):
    s.do("preset save S Mine")
    (folders.data() / "presets" / "kick" / "bad.json").write_text('{"format": 1, "name": "Bad"')
    (fault,) = s.do("preset list S")["skipped"]
    assert "bad.json: it is cut short" in fault
    assert own_presets(s) == ["Mine"]


def test_a_preview_is_heard_without_being_an_edit_and_ends_with_the_next(s):
    s.do("set param S pitch 60\npreset save S High\nreset param S pitch")
    plain, high = s.take().audio, s.take("preset load S High").audio
    preview = s.take("@0 preset preview S High")
    assert preview.project == s.project
    assert abs(preview.audio - high).max() < 1e-4 < abs(plain - high).max()
    ended = s.take("@0 preset preview S High\n@0 set project seed 0")
    assert abs(ended.audio - plain).max() < 1e-4


@pytest.mark.parametrize("engine", SYNTHS)
def test_an_exported_sound_is_one_whole_note_even_if_muted(studio, tmp_path, engine):
    studio.add("S", engine).do(f"set sound S mute on\nsound export S {tmp_path}/s.wav")
    frames, rate = soundfile.read(tmp_path / "s.wav")
    assert (rate, frames.shape[1]) == (48000, 2)
    assert 0.02 < abs(frames).max() <= 1
    assert abs(frames[-16:]).max() < 1e-3


def test_a_sounds_shape_follows_its_decay(s):
    short, long = (s.do(f"set param S decay {ms}\nsound shape S 32") for ms in (100, 2000))
    assert short["seconds"] < long["seconds"] / 3
    assert len(long["envelope"]) == len(long["wave"]) == 32
    assert long["envelope"][-1] < long["envelope"][0] / 100

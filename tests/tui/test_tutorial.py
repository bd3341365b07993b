"""The tutorial, played key by key from its own page."""

import re
from pathlib import Path

import soundfile

PAGE = Path(__file__).parents[2] / "docs" / "tutorial.md"
NAMES = {"←": "left", "→": "right", "↑": "up", "↓": "down", "Esc": "escape", " ": "space"}


def steps():
    """Each row's keys, and what it says that the screen then shows."""
    for line in PAGE.read_text(encoding="utf-8").splitlines():
        if line.startswith(("| `", '| "')):
            _, press, _, seen, _ = map(str.strip, line.split("|"))
            found = re.findall(r'`(.+?)`|"(.+?)"', press)
            keys = [key for named, typed in found for key in ([named] if named else typed)]
            yield [NAMES.get(key, key.lower() if key[1:] else key) for key in keys], seen


async def test_the_tutorial_makes_the_track_that_it_promises(opened, tmp_path):
    async with opened("demo:house") as deck:
        for keys, seen in steps():
            await deck.press(" ".join(keys))
            await deck.shows(seen)
            assert not deck.app.is_error, (keys, deck.app.message)
        drums, bass, _ = deck.project.strips
        triggers = [[p.track(s.id).triggers() for s in drums.sounds] for p in drums.patterns]
        assert [each[:2] for each in triggers] == [[[1, 5, 9, 13], [5, 13]], [[], [5, 13]]]
        assert len(triggers[0][2]) == 11
        assert bass.current.track(bass.sounds[0].id).triggers() == [3, 7, 11, 15]
        assert deck.sound("Sampler").sample.endswith("loop.wav")
        assert len(deck.project.channels[0].current.takes) == 1
    audio, rate = soundfile.read(tmp_path / "first.wav")
    assert abs(len(audio) / rate - (6 * 4 * 60 / 126 + 2)) < 0.01
    assert 0.1 < abs(audio).max() <= 1

"""Random commands, live, with stalls: edits overtake what is scheduled, and nothing remains."""

import os
from contextlib import suppress
from random import Random

import numpy as np
import pytest

from engine.model.errors import UserError
from engine.realtime.slots import FIRST_PARAM, FIRST_STRIP, MASTER_OWNER, SoundSlot
from tests.commands import drawing
from tests.commands.arrangement.test_arranged_play import LIVELY, draw
from tests.scheduler.live import Live
from tests.studio import RATE

SEEDS = int(os.environ.get("STEPDECK_SEEDS", "3"))  # raise it for a soak
NEED_A_RIG = ("status", "tap", "sound shape", "sound export", "export", "quit", "sample preview")


def played(rng):
    sound, pitch = f"S{rng.randrange(6)}", rng.choice((48, 52))
    return rng.choice([f"press {sound} {pitch}", f"release {sound} {pitch}", f"bend {sound} 0.5"])


def slots_of(live):
    """What the callback holds for each strip and sound, whichever places they have."""
    owners, places = live.mixer.core.state["targets"]["owners"], live.mixer.channel_map
    found = {"": owners[MASTER_OWNER]["value"].tolist()}
    for key, place in places.strips.items():
        found[f"strip {key}"] = owners[FIRST_STRIP + place]["value"].tolist()
    for key, channel in places.channels.items():
        values, stages = owners[channel.owner]["value"], len(channel.sound.distortion)
        settings = [*values[: SoundSlot.WHEEL], *values[SoundSlot.DISTORTIONS :][: 1 + 4 * stages]]
        found[key] = settings, values[FIRST_PARAM:][: len(channel.voicing.places)].tolist()
    return found


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("mode", ["pattern", "song", "timeline"])
def test_the_callback_ends_up_with_the_project_and_no_held_note(mode, seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, studio = Random(seed), drawing.furnished()
    studio.do(f"{LIVELY}set project mode {mode}\nsnapshot save First\nsave kept")
    live = Live(studio.project, rng.choice((64, 441)), rng.choice((1440, 9600)))
    for _ in range(150):
        if rng.random() < 0.5:
            live.do(f"set project mode {mode}\nplay")
        live.session.catch_up()
        line = played(rng) if rng.random() < 0.25 else draw(live.session.project, rng)
        with suppress(UserError):
            if not line.startswith(NEED_A_RIG):
                live.do(line)
        live.play_to(live.frame + rng.choice((0, 1, 500, 4000)), stalled=rng.random() < 0.1)
        assert live.scheduler.faults() == [], line
    live.do("stop\nset project mode pattern\nset project seed 1").play_to(live.frame + 2 * RATE)

    state = live.mixer.core.state
    assert np.isfinite(live.audio).all()
    assert state["targets"]["ramps_used"] == state["loops"]["heads_used"] == 0
    assert slots_of(live) == slots_of(Live(live.session.project).play_to(64))
    melodic = [c for c in live.mixer.channel_map.channels.values() if c.sound.spec.melodic]
    addresses = [channel.voicing.synth.render.address for channel in melodic]
    voices = state["voices"][np.isin(state["voices"]["synth"], addresses)]
    assert not ((voices["serial"] != 0) & (voices["gate"] > 0)).any()

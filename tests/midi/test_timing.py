"""MIDI against a rig's own audio on JACK, to the frame. `benchmarks/midi.py` has the long form."""

import numpy as np
import pytest

from benchmarks import midi
from tests.services import jack_server, served

PERIOD = 2048  # frames; long enough for a busy machine


@pytest.fixture
def client(monkeypatch):
    with (
        jack_server(monkeypatch, period=PERIOD),
        served("--midi-api=jack", audio="system") as (_, client),
    ):
        yield client


def test_notes_and_clock_leave_on_the_frames_of_our_own_sound(client, tmp_path):
    notes, pulses = midi.errors_against_the_audio(client, tmp_path, bars=2)
    assert len(notes) == len(pulses) == 8
    assert np.abs([notes, pulses]).max() <= 1


def test_a_note_sounds_a_block_later_wherever_it_falls_in_its_block(client):
    with midi.keyboard(client) as probes:
        delays = sorted(midi.note_to_sound(*probes) for _ in range(9))
    # A stalled machine may make some late, but none is early. The rest is the mixer's latency.
    assert PERIOD <= delays[0] == delays[4] < PERIOD + 96

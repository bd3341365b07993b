"""A rig on a real PipeWire, through its JACK library."""

import subprocess

import soundfile

from tests.services import RIG_OUTPUTS, jack_cables, pipewire_server, served, stepdeck
from tests.terminal import PATIENCE, eventually


def test_sound_and_midi_work_and_return_after_a_restart(monkeypatch, home):
    def on_pipewire():
        status, midi = client.run("status"), client.run("midi status")
        return (status["audio"], midi["outputs"].get("Stepdeck Out")) == ("Speakers", "on")

    with pipewire_server(monkeypatch, home):
        assert "Speakers  (JACK" in stepdeck("devices").stdout
    with served("demo:house", "--play", "--midi-api=jack", audio="system") as (rig, client):
        client.run("sound add Drums Gear midi")
        for note in (60, 61):
            with pipewire_server(monkeypatch, home):
                eventually(on_pipewire)
                assert {RIG_OUTPUTS[1], "Speakers:playback_FR"} in jack_cables()
                command = "jack_rec", "-f", home / "heard.wav", "-d", "1", *RIG_OUTPUTS
                subprocess.run(command, capture_output=True, check=True, timeout=PATIENCE)
                assert abs(soundfile.read(home / "heard.wav")[0]).max() > 0.05
                loop = "Stepdeck:Stepdeck Out", "Stepdeck:Stepdeck In"
                subprocess.run(["jack_connect", *loop], check=True)
                eventually(
                    lambda note=note: (
                        client.run(f"hit Gear {note}"),
                        f"({note})" in "".join(client.run("midi monitor")),
                    )[1]
                )
            eventually(lambda: client.run("status")["audio"] is None)
        client.run("quit")
        assert rig.wait(PATIENCE) == 0

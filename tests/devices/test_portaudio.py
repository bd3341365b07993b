"""PortAudio's compiled callbacks, on ALSA devices that are files.

PortAudio lists devices only as it starts, so each case runs in a process of its own.
"""

import ctypes
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

from tests.devices.counter import STEP, Counter, counted
from tests.services import require, running, served
from tests.terminal import PATIENCE, eventually

ENOUGH = 48_000  # frames
DEVICES = """
pcm.player {{ type file; slave.pcm null; file "{0}/played" }}
pcm.recorder {{ type file; slave.pcm null; file "{0}/played"; infile "{0}/captured" }}
"""


@pytest.fixture
def pipe(monkeypatch, home):
    """Both devices copy their audio to it, and so keep pace with whoever reads it."""
    require(library="portaudio")
    monkeypatch.setenv("HOME", str(home))
    (home / ".asoundrc").write_text(DEVICES.format(home))
    os.mkfifo(home / "played")
    descriptor = os.open(home / "played", os.O_RDWR | os.O_NONBLOCK)
    yield descriptor
    os.close(descriptor)


def run_case(pipe, *words):
    played, deadline = bytearray(), time.monotonic() + PATIENCE
    with running((sys.executable, "-m", "tests.devices.test_portaudio", *words)) as case:
        while case.poll() is None and time.monotonic() < deadline:
            with suppress(BlockingIOError):
                played += os.read(pipe, 8192)
            time.sleep(0.005)
    assert case.returncode == 0
    return played


@pytest.mark.parametrize(("channels", "block"), [(2, 256), (1, 5000)])
def test_every_frame_reaches_the_device_while_the_gil_is_held(pipe, channels, block):
    played = run_case(pipe, "play", channels, block)
    samples = np.trim_zeros(np.frombuffer(played, np.float32), "f")  # PortAudio's first blocks
    frames = samples[: ENOUGH * channels].reshape(-1, channels)
    left = frames[:, 0] * (4 if channels == 1 else 1)  # the mean of 1 and -0.5 is a quarter
    np.testing.assert_array_equal(counted(left), np.arange(1, ENOUGH + 1))
    np.testing.assert_array_equal(frames[:, -1], left / 4 if channels == 1 else left * -0.5)


@pytest.mark.parametrize(
    ("channels", "left", "sides"), [(4, 3, [2, 3]), (2, 2, [1, 1]), (1, 1, [0, 0])]
)
def test_an_input_delivers_the_chosen_channels(pipe, home, channels, left, sides):
    signal = np.arange(16 * ENOUGH, dtype=np.float32).reshape(-1, channels)
    (signal * STEP).tofile(home / "captured")
    run_case(pipe, "record", channels, left, home / "heard.npy")
    np.testing.assert_array_equal(counted(np.load(home / "heard.npy")), signal[:ENOUGH, sides])


def test_a_rig_plays_through_a_change_of_block_and_quits(pipe):
    def loud():
        with suppress(BlockingIOError):
            return abs(np.frombuffer(os.read(pipe, 8192), np.float32)).max() > 0.05

    def while_draining(line):
        with ThreadPoolExecutor() as pool:
            answer = pool.submit(client.run, line)
            eventually(lambda: (loud(), answer.done())[1])
            return answer.result()

    with served("demo:house", "--play", audio="player") as (rig, client):
        eventually(loud)
        while_draining("set audio block 256")
        eventually(lambda: (loud(), client.run("status")["audio"] == "player")[1])
        assert client.run("status")["block"] == 256
        eventually(loud)
        client.run("quit")
        eventually(lambda: (loud(), rig.poll() is not None)[1])
    assert rig.returncode == 0


def _play(channels, block):
    from engine.devices import listing, opening

    info = listing.named(listing.outputs(), "player")[0] | {"max_output_channels": int(channels)}
    output = opening.open_output(None, [info], 48000, int(block))
    engine = Counter()
    engine.play_on(output)
    before = engine.frame
    ctypes.PyDLL(None).usleep(1_000_000)
    assert engine.frame - before > ENOUGH / 2
    eventually(lambda: engine.frame > 2 * ENOUGH)
    assert output.alive
    output.close()


def _record(channels, left, path):
    from engine.devices import listing
    from engine.devices.portaudio_streams import PortAudioInput
    from engine.jit.layout import allocate
    from engine.realtime.loop_layouts import SOURCE

    source, frames = allocate(SOURCE), np.zeros((1 << 20, 2), np.float32)
    source["address"], source["size"] = frames.ctypes.data, len(frames)
    info = listing.named(listing.inputs(), "recorder")[0] | {"max_input_channels": int(channels)}
    stream = PortAudioInput(info, int(left), 48000, source.ctypes.data)
    eventually(lambda: source["count"][0, 0] >= ENOUGH)
    assert stream.alive
    stream.close()
    np.save(path, frames[:ENOUGH])


if __name__ == "__main__":
    {"play": _play, "record": _record}[sys.argv[1]](*sys.argv[2:])

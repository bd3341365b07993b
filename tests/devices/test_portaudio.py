"""PortAudio's compiled callbacks, on ALSA devices that read and write named pipes.

PortAudio lists devices only as it starts, so each case runs in a process of its own.
"""

import ctypes
import os
import sys
import time
from contextlib import suppress

import numpy as np
import pytest

from tests.devices.counter import STEP, Counter, counted
from tests.services import require, running
from tests.terminal import PATIENCE, eventually

ENOUGH = 48_000  # frames
DEVICES = """
pcm.player {{ type file; slave.pcm null; file "{0}/played" }}
pcm.recorder {{ type file; slave.pcm null; file "/dev/null"; infile "{0}/captured" }}
"""


@pytest.fixture
def pipes(monkeypatch, home):
    """What is played, and what is to be captured. A device keeps pace with whoever serves them."""
    require(library="portaudio")
    monkeypatch.setenv("HOME", str(home))
    (home / ".asoundrc").write_text(DEVICES.format(home))
    paths = home / "played", home / "captured"
    for path in paths:
        os.mkfifo(path)
    descriptors = [os.open(path, os.O_RDWR | os.O_NONBLOCK) for path in paths]
    yield descriptors
    for descriptor in descriptors:
        os.close(descriptor)


def run_case(serve, *words):
    deadline = time.monotonic() + PATIENCE
    with running((sys.executable, "-m", "tests.devices.test_portaudio", *words)) as case:
        while case.poll() is None and time.monotonic() < deadline:
            with suppress(BlockingIOError):
                serve()
            time.sleep(0.005)
    assert case.returncode == 0


@pytest.mark.parametrize(("channels", "block"), [(2, 256), (1, 5000)])
def test_every_frame_reaches_the_device_while_the_gil_is_held(pipes, channels, block):
    played = bytearray()
    run_case(lambda: played.extend(os.read(pipes[0], 8192)), "play", channels, block)
    samples = np.trim_zeros(np.frombuffer(played, np.float32), "f")  # PortAudio's first blocks
    frames = samples[: ENOUGH * channels].reshape(-1, channels)
    left = frames[:, 0] * (4 if channels == 1 else 1)  # the mean of 1 and -0.5 is a quarter
    np.testing.assert_array_equal(counted(left), np.arange(1, ENOUGH + 1))
    np.testing.assert_array_equal(frames[:, -1], left / 4 if channels == 1 else left * -0.5)


@pytest.mark.parametrize(
    ("channels", "left", "sides"), [(4, 3, [2, 3]), (2, 2, [1, 1]), (1, 1, [0, 0])]
)
def test_an_input_delivers_the_chosen_channels(pipes, home, channels, left, sides):
    signal = np.arange(16 * ENOUGH, dtype=np.float32).reshape(-1, channels)
    unsent = bytearray((signal * STEP).tobytes())

    def feed():
        del unsent[: os.write(pipes[1], unsent[:65536])]

    run_case(feed, "record", channels, left, home / "heard.npy")
    np.testing.assert_array_equal(counted(np.load(home / "heard.npy")), signal[:ENOUGH, sides])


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

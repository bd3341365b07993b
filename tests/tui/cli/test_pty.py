"""What the app writes to a pty. Time is the rig's, in frames. The benchmarks watch for longer."""

import os
import select
import termios

import pyte

from engine.protocol.messages import SILENT
from tests.services import STEPDECK, running
from tests.terminal import eventually

COLUMNS, ROWS, RATE = 120, 40, 48000


class Pty:
    def __init__(self, rig):
        self.ours, self.theirs = os.openpty()
        termios.tcsetwinsize(self.theirs, (ROWS, COLUMNS))
        self._rig, self._screen = rig, pyte.Screen(COLUMNS, ROWS)
        self._stream, self._count = pyte.ByteStream(self._screen), 0

    def press(self, keys):
        os.write(self.ours, keys.encode())

    def shows(self, text):
        def screen():
            self._read()
            return "\n".join(self._screen.display)

        eventually(lambda: text in screen(), screen)

    def bytes_a_second(self, seconds):
        def frame():
            self._read()
            return self._rig.run("status")["frame"]

        start, count = frame(), self._count
        eventually(lambda: frame() > start + seconds * RATE)
        return (self._count - count) * RATE / (frame() - start)

    def _read(self):
        while select.select([self.ours], [], [], 0)[0]:
            data = os.read(self.ours, 1 << 16)
            self._count += len(data)
            self._stream.feed(data)


def test_it_writes_little_nothing_at_rest_and_takes_keys_while_unread(start_rig, monkeypatch):
    for name, value in (("TERM", "xterm"), ("COLORTERM", "truecolor"), ("LC_ALL", "C.UTF-8")):
        monkeypatch.setenv(name, value)
    rig = start_rig("demo:house", midi_api="none")
    assert len([*rig.session.project.sounds()]) >= 8
    pty = Pty(rig)
    ends = dict.fromkeys(("stdin", "stdout", "stderr"), pty.theirs)
    with running(STEPDECK, start_new_session=True, **ends) as app:
        pty.shows("? Help")
        pty.press(" ")
        pty.shows("Bar 1.2")
        assert 0 < pty.bytes_a_second(1) <= 24_000
        pty.press("\x14")
        pty.shows("Low bandwidth is on")
        pty.bytes_a_second(0.3)  # the screen is sent afresh
        assert 0 < pty.bytes_a_second(1.5) <= 6_000

        pty.press("\x0c>" * 46)  # each sends a whole screen, which nothing reads
        eventually(lambda: rig.session.project.bpm == 170)
        pty.shows("170.0 BPM")

        pty.press(" \\")
        pty.shows("space Play")
        eventually(lambda: rig.play_state().peak == (SILENT, SILENT) and not rig.play_state().load)
        pty.bytes_a_second(0.3)
        assert pty.bytes_a_second(1) == 0

        os.close(pty.ours)  # with no SIGHUP, as under nohup
        eventually(lambda: app.poll() == 0)
    os.close(pty.theirs)

"""MIDI in simulated time: the real parts, on a session that renders as the test moves on."""

import mido
import numpy as np

from engine.midi.echoes import EchoFilter
from engine.midi.inputs import InputRouter
from engine.midi.leader import ClockLeader
from engine.midi.sync import ClockSync
from engine.midi.voices import MidiVoices
from engine.render.job import Render
from engine.sequencer.events import ClockPulse, Note, Release

RATE, BLOCK = 48000, 480


class SimulatedRig:
    """It stands where the rig does. Sound is heard as it is made."""

    def __init__(self, project):
        self._job = Render(project, RATE, BLOCK, lambda frames: None)
        self._job.renderer.listener = self._hear
        self.session, self.sequencer = self._job.session, self._job.renderer.sequencer
        self.events, self.sent, self.notices, self.audio, self.probes = [], [], [], [], []
        self.ports, self.frame, self._jobs = ["Out"], 0, {}
        self.echoes = EchoFilter(self.probes.append, self.notices.append)
        self.inputs = InputRouter(self, self.echoes)
        self.voices = MidiVoices(lambda part: [port for port in self.ports if part in port])
        self._leader = ClockLeader()

    def post(self, *batch):
        self.session.machine.post(*batch)

    play = post

    def later(self, job, key=None):
        self._jobs[object() if key is None else key] = job

    def notify(self, text):
        self.notices.append(text)

    def now(self):
        return self.frame / RATE

    def instant_at(self, seconds):
        return seconds * RATE

    def tick_at(self, seconds):
        return self.sequencer.tick_at(seconds * RATE)

    def follow(self):
        self.do("set midi clock_in on")
        self.inputs.sync = ClockSync(self)

    def do(self, lines):
        return [self.session.run(line) for line in lines.strip().split("\n")][-1]

    def send(self, *messages, port="Keys", at=None):
        for text in messages:
            data = bytes(mido.parse_string(text).bytes())
            self.inputs.take(self.now() if at is None else at, port, data)
        self.work()

    def work(self):
        while self._jobs:
            self._jobs.pop(next(iter(self._jobs)))(self.session)

    def wait(self, seconds=0.01):
        for _ in range(round(seconds * RATE / BLOCK)):
            self.audio.append(np.zeros((BLOCK, 2), np.float32))
            self._job.renderer.fill(self.audio[-1])
            self.frame += BLOCK
            self.inputs.tend(self.now(), self.sequencer.clock_follower.lag)
            self.work()
            self.session.catch_up()

    def faults(self):
        return self._job.renderer.faults()

    def notes(self):
        self.wait()
        return [(e.sound.name, e.pitch) for _, e in self.events if isinstance(e, Note)]

    def held(self):
        """The pitches that have started and not ended."""
        self.wait()
        ended = {e.serial for _, e in self.events if isinstance(e, Release)}
        return [e.pitch for _, e in self.events if isinstance(e, Note) and e.serial not in ended]

    def out(self, *kinds, port="Out"):
        return [m for to, m in self.sent if to == port and (not kinds or m.type in kinds)]

    def hanging(self, port="Out"):
        self.wait()
        down = set()
        for message in self.out("note_on", "note_off", port=port):
            key = message.channel + 1, message.note
            assert (key in down) == (message.type == "note_off"), "starts and ends must alternate"
            down ^= {key}
        return down

    def _hear(self, events):
        self.events += events
        for frame, event in events:
            is_pulse = isinstance(event, ClockPulse)
            sent = (
                self._leader.pulse(event.number, self.ports)
                if is_pulse
                else self.voices.take(event)
            )
            self.sent += [(to, mido.Message.from_bytes(data, time=frame)) for to, data in sent]

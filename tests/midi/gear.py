"""Other people's gear: a process with real JACK MIDI ports, which shares no code with Stepdeck."""

import json
import queue
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from itertools import chain

import mido

from tests.terminal import eventually


class Gear:
    def __init__(self, process):
        self._process = process
        self._heard = []
        self._answers = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def plug(self, name, ways="out"):
        """Its `out` is an input for the rig. With `thru`, what comes in goes out again."""
        self._ask("plug", name, ways.split())

    def replug(self, name):
        """Its output goes and comes back, sooner than anyone would look."""
        self._ask("replug", name)

    def unplug(self, name):
        self._ask("unplug", name)

    def send(self, name, *messages):
        """Messages as mido spells them, such as `note_on note=60`."""
        self._ask("send", name, [mido.parse_string(text).bytes() for text in messages], 1)

    def flood(self, name, messages, times):
        self._ask("send", name, [mido.parse_string(text).bytes() for text in messages], times)

    def clock(self, name, bpm):
        """Sends pulses from now on; 0 ends them."""
        self._ask("clock", name, bpm)

    def heard(self, name, *kinds):
        return [m for port, m in self._heard[:] if port == name and (not kinds or m.type in kinds)]

    def hears(self, name, kind, count=1):
        eventually(lambda: len(self.heard(name, kind)) >= count, lambda: self.heard(name)[-30:])
        return self.heard(name, kind)

    def sounding(self, name):
        down = set()
        for message in self.heard(name, "note_on", "note_off"):
            on = message.type == "note_on" and message.velocity
            (down.add if on else down.discard)((message.channel + 1, message.note))
        return down

    def _ask(self, *order):
        print(json.dumps(order), file=self._process.stdin, flush=True)
        self._answers.get(timeout=60)

    def _listen(self):
        for line in self._process.stdout:
            if news := json.loads(line):
                self._heard.append((news[0], mido.Message.from_bytes(news[1], time=news[2])))
            else:
                self._answers.put(None)


@contextmanager
def gear():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-m", __name__], text=True, **pipes) as process:
        try:
            yield Gear(process)
        finally:
            process.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            process.kill()


class _Device:
    def __init__(self, name, ways):
        import rtmidi

        self.thru, self.period, self.due, self.input, self.output = "thru" in ways, 0, 0, None, None
        if "in" in ways:
            self.input = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, "Gear", 1 << 16)
            self.input.open_virtual_port(name)
            self.input.ignore_types(False, False, False)
        if "out" in ways:
            self.output = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "Gear")
            self.output.open_virtual_port(name)

    def close(self):
        for port in filter(None, (self.input, self.output)):
            port.delete()

    def work(self, name):
        for data, _ in iter(self.input.get_message, None) if self.input else ():
            print(json.dumps([name, data, time.monotonic()]), flush=True)
            if self.thru:
                self.output.send_message(data)
        while self.period and self.due <= time.monotonic():
            self.due += self.period
            self.output.send_message([0xF8])


def _serve():
    orders, devices = queue.SimpleQueue(), {}
    lines = chain(sys.stdin, ['["end"]'])
    threading.Thread(target=lambda: [orders.put(line) for line in lines], daemon=True).start()
    while True:
        time.sleep(0.001)
        for name, device in devices.items():
            device.work(name)
        if orders.empty():
            continue
        match json.loads(orders.get()):
            case "plug", name, ways:
                devices[name] = _Device(name, ways)
            case "replug", name:
                devices[name].close()
                devices[name] = _Device(name, ["out"])
            case "unplug", name:
                devices.pop(name).close()
            case ["end"]:
                for device in devices.values():
                    device.close()
                return
            case "send", name, messages, times:
                for data in messages * times:
                    devices[name].output.send_message(data)
            case "clock", name, bpm:
                devices[name].period, devices[name].due = bpm and 2.5 / bpm, time.monotonic()
        print("null", flush=True)


if __name__ == "__main__":
    _serve()

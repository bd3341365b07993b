"""A private PipeWire with its session manager, whose sinks and sources have no hardware."""

import ctypes
import json
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import numpy as np

from tests.services import require, running
from tests.terminal import PATIENCE, eventually

RATE = 48000

_SERVER = """
context.properties = { core.daemon = true, core.name = pipewire-0, support.dbus = false }
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert
                     support.* = support/libspa-support }
context.modules = [
    { name = libpipewire-module-protocol-native } { name = libpipewire-module-access }
    { name = libpipewire-module-metadata } { name = libpipewire-module-spa-node-factory }
    { name = libpipewire-module-client-node } { name = libpipewire-module-adapter }
    { name = libpipewire-module-link-factory } { name = libpipewire-module-session-manager }
]
context.objects = [
    { factory = spa-node-factory, args = {
        factory.name = support.node.driver, node.name = Clock, priority.driver = 1 } }
]
"""
# WirePlumber 0.4's own policy, without the parts that would look for this machine's hardware.
_MANAGER = """
context.properties = { wireplumber.script-engine = lua-scripting, support.dbus = false }
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert
                     support.* = support/libspa-support }
context.modules = [
    { name = libpipewire-module-protocol-native } { name = libpipewire-module-client-node }
    { name = libpipewire-module-adapter } { name = libpipewire-module-metadata }
    { name = libpipewire-module-session-manager }
]
wireplumber.components = [
    { name = libwireplumber-module-lua-scripting, type = module }
    { name = libwireplumber-module-metadata, type = module }
    { name = libwireplumber-module-default-nodes, type = module }
    { name = policy.lua, type = config/lua }
]
"""
_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def _run(*words):
    command = [*map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE).stdout


class PipeWire:
    """New processes reach it through ALSA, or with `route="jack"` through its JACK library."""

    def __init__(self, monkeypatch, home, route):
        require("pipewire", "wireplumber", "pw-jack", "pw-dump", "pw-record", library="portaudio")
        self._home, self._programs, self.server = home, ExitStack(), None
        for name in ("HOME", "XDG_RUNTIME_DIR", "PIPEWIRE_RUNTIME_DIR"):
            monkeypatch.setenv(name, str(home))
        for name in ("PIPEWIRE_REMOTE", "PIPEWIRE_NODE"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", f"unix:path={home}/no-bus")
        monkeypatch.setenv("DISABLE_RTKIT", "1")
        (home / ".asoundrc").write_text("pcm.!default { type pipewire }\n")
        (home / "server.conf").write_text(_SERVER)
        (home / "manager.conf").write_text(_MANAGER)
        if route == "jack":
            libraries = _run("pw-jack", "printenv", "LD_LIBRARY_PATH").strip()
            monkeypatch.setenv("LD_LIBRARY_PATH", libraries)
            monkeypatch.delenv("JACK_DEFAULT_SERVER")  # that library takes it for PipeWire's name

    def start(self, *sinks):
        """The last sink is the default."""
        enter, home = self._programs.enter_context, self._home
        self.server = enter(running(["pipewire", "-c", home / "server.conf"], **_QUIET))
        eventually(lambda: _run("pw-cli", "info", 0))
        old = " 0.4." in _run("wireplumber", "--version")
        choice = ("-c", home / "manager.conf") if old else ("-p", "policy")
        enter(running(["wireplumber", *choice], **_QUIET))
        for name in sinks:
            self.plug(name)
        if sinks:
            self.make_default(sinks[-1])

    def stop(self, how=signal.SIGTERM):
        if self.server:
            self.server.send_signal(how)
        self._programs.close()

    def plug(self, name, kind="Sink", positions="FL,FR"):
        """A source, such as "Source/Virtual", gives out whatever is linked to its inputs."""
        node = {
            "factory.name": "support.null-audio-sink",
            "node.name": self._node_name(name, kind),
            "node.description": name,
            "media.class": f"Audio/{kind}",
            "audio.position": positions,
            "object.linger": True,
        }
        _run("pw-cli", "create-node", "adapter", json.dumps(node))
        eventually(lambda: f"{node['node.name']}:" in _run("pw-link", "--output"))

    def plug_delayed(self, name, frames):
        """A virtual sink ahead of a card that reports a delay, as a Bluetooth speaker does."""
        sink = {"media.class": "Audio/Sink", "node.name": self._node_name(name)}
        ends = {**sink, "node.description": name}, {"node.name": "tail", "node.autoconnect": False}
        options = "--capture-props", json.dumps(ends[0]), "--playback-props", json.dumps(ends[1])
        card = "pw-jack", "env", "-u", "JACK_DEFAULT_SERVER", sys.executable, "-m", __name__, frames
        for command in (("pw-loopback", "-c", 1, "-m", "MONO", *options), card):
            self._programs.enter_context(running(command, **_QUIET))
        link = "tail:output_MONO", "card:in"
        eventually(lambda: (_run("pw-link", *link), link[1] in _run("pw-link", "--links"))[1])

    def unplug(self, name, kind="Sink"):
        _run("pw-cli", "destroy", self._node_name(name, kind))

    def make_default(self, name, kind="Sink"):
        key, node = f"audio.{kind.partition('/')[0].lower()}", self._node_name(name, kind)

        def chosen():
            value = json.dumps({"name": node})
            _run("pw-metadata", 0, f"default.configured.{key}", value, "Spa:String:JSON")
            return node in _run("pw-metadata", 0, f"default.{key}")

        eventually(chosen)

    def set_quantum(self, frames):
        _run("pw-metadata", "-n", "settings", 0, "clock.force-quantum", frames)

    def link(self, sink, source):
        """A cable from a sink's left side to a mono source."""
        ends = self._node_name(sink), self._node_name(source, "Source")
        _run("pw-link", f"{ends[0]}:monitor_FL", f"{ends[1]}:input_MONO")

    @contextmanager
    def recording(self, sink):
        """Gives a function that returns the left side of all that the sink has had so far."""
        path = self._home / f"{sink}.wav"
        path.unlink(missing_ok=True)
        options = "--target", self._node_name(sink), "--format", "f32", "--rate", RATE
        properties = "{ stream.capture.sink = true, node.dont-reconnect = true }"

        def heard():
            data = path.read_bytes().partition(b"data")[2][4:] if path.exists() else b""
            return np.frombuffer(data[: len(data) // 8 * 8], np.float32)[::2]

        with running(["pw-record", *options, "-P", properties, path], **_QUIET):
            eventually(lambda: len(heard()))
            yield heard

    @staticmethod
    def _node_name(name, kind="Sink"):
        return f"test.{kind.partition('/')[0]}.{name.replace(' ', '-')}".lower()


def _be_a_slow_card(frames):
    from engine.devices.jack import library
    from engine.devices.jack.client import JackClient

    client, jack, nothing = JackClient("card"), library.load(), ctypes.CDLL(None).sched_yield
    port = client.register("in", library.AUDIO, library.IS_INPUT | library.IS_PHYSICAL)
    client.call("set_process_callback", nothing, None)
    jack.jack_set_latency_callback.argtypes = [ctypes.c_void_p] * 3
    client.call("set_latency_callback", nothing, None)
    client.call("activate")
    bounds = (ctypes.c_uint32 * 2)(frames, frames)
    jack.jack_port_set_latency_range(ctypes.c_void_p(port.handle), library.PLAYBACK_LATENCY, bounds)
    signal.pause()


if __name__ == "__main__":
    _be_a_slow_card(int(sys.argv[1]))

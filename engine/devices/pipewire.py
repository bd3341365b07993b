"""PipeWire as PortAudio reaches it, through its ALSA plug-in.

ALSA shows the whole server as one device. So `pw-dump` lists the sinks and sources, and a stream is
tied to one of them by the properties that the plug-in reads from the environment.
"""

import ctypes
import json
import os
import subprocess
import sys
from collections import Counter
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any

from engine.devices import environment

API = "PipeWire"
PCM = "pipewire"  # ALSA's name for the plug-in

_PATIENCE = 3.0  # seconds
_PLACEHOLDER = "auto_null"  # the sink that a desktop makes up while it has no other
_RATE = 48000  # PipeWire's own default


class UnlistedError(Exception):
    """The server may be running, but it could not be asked."""


def socket_path() -> Path:
    runtime = os.environ.get("XDG_RUNTIME_DIR", f"/run/user/{os.getuid()}")
    folder = os.environ.get("PIPEWIRE_RUNTIME_DIR", runtime)
    return Path(folder, os.environ.get("PIPEWIRE_REMOTE", "pipewire-0"))


def nodes(*, inputs: bool) -> list[dict[str, Any]]:
    """The sources or the sinks, as PortAudio would describe them. The default comes first."""
    objects, way = _dump(), "source" if inputs else "sink"
    classes = f"Audio/{way.title()}", f"Audio/{way.title()}/Virtual", "Audio/Duplex"
    found = [
        props
        for each in objects
        if (props := _properties(each)).get("media.class") in classes
        and props.get("node.name", _PLACEHOLDER) != _PLACEHOLDER
    ]
    settings = _metadata(objects, "settings")
    rate = int(settings.get("clock.force-rate") or settings.get("clock.rate") or _RATE)
    quantum = _least_quantum(objects, settings)
    seen, described = Counter[str](), []
    for props in sorted(found, key=lambda props: str(props["node.name"])):
        node = str(props["node.name"])
        name = str(props.get("node.description") or props.get("node.nick") or node)
        seen[name] += 1
        described.append(
            {
                "name": name if seen[name] == 1 else f"{name} #{seen[name]}",
                "api": API,
                "id": node,
                "aliases": [node],
                "serial": str(props.get("object.serial")),  # a node that comes back has a new one
                "priority": int(props.get("priority.session") or 0),
                "max_input_channels": _channels(props) if inputs else 0,
                "max_output_channels": 0 if inputs else _channels(props),
                "default_samplerate": rate,
                "least_period": quantum / rate,  # seconds
            }
        )
    default = _metadata(objects, "default").get(f"default.audio.{way}")
    return _default_first(described, default.get("name") if isinstance(default, dict) else None)


def is_gone(info: dict[str, Any], *, inputs: bool) -> bool:
    """Or its period has outgrown our buffer. False if that cannot be told, as while frozen."""
    with suppress(UnlistedError):
        return not any(
            node["serial"] == info["serial"] and node["least_period"] <= info["least_period"]
            for node in nodes(inputs=inputs)
        )
    return False


def sinks_now() -> list[str]:
    """A value that changes when a sink comes or goes. It takes a small process."""
    with suppress(UnlistedError):
        return sorted(node["serial"] for node in nodes(inputs=False))
    return []


def targeting(info: dict[str, Any]) -> AbstractContextManager[None]:
    """A stream that is opened within this plays on that node, and the server never moves it."""
    properties = {
        "application.name": "Stepdeck",
        "node.name": "Stepdeck",
        "node.description": "Stepdeck",
        "target.object": info["id"],
        "node.dont-reconnect": True,
        "node.dont-fallback": True,  # this and the next are for WirePlumber 0.5
        "node.dont-move": True,
        "state.restore-target": False,
    }
    ours = json.dumps(properties, ensure_ascii=False)[1:-1]
    users = os.environ.get("PIPEWIRE_ALSA", "").strip().removeprefix("{").removesuffix("}")
    variables = {"PIPEWIRE_ALSA": f"{{ {users} {ours} }}", "PIPEWIRE_NODE": None}
    return environment.for_libraries(variables)


def is_alsas_default() -> bool:
    """Whether ALSA's `default` leads to the server, and not to a card that the user has set."""
    top, kind, name = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_char_p()
    pcm, alsa = ctypes.c_void_p(), ctypes.CDLL("libasound.so.2")
    if alsa.snd_config_update_ref(ctypes.byref(top)) < 0:
        return False
    try:
        if alsa.snd_config_search_definition(top, b"pcm", b"default", ctypes.byref(pcm)) < 0:
            return False
        if alsa.snd_config_search(pcm, b"type", ctypes.byref(kind)) >= 0:
            alsa.snd_config_get_string(kind, ctypes.byref(name))
        leads_there = name.value in (b"pipewire", b"pulse")  # PipeWire serves that protocol too
        alsa.snd_config_delete(pcm)
        return leads_there
    finally:
        alsa.snd_config_unref(top)


def _dump() -> list[dict[str, Any]]:
    """With no server, nothing."""
    if sys.platform != "linux" or not socket_path().exists():
        return []
    try:
        child = subprocess.run(
            ["pw-dump", "--no-colors"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE,
            env=os.environ,
        )
        if child.returncode:
            raise UnlistedError
        text = child.stdout.decode(errors="replace").strip()
        objects: dict[int, dict[str, Any]] = {}
        while text:  # changes that come meanwhile follow in further lists
            listed, end = json.JSONDecoder(strict=False).raw_decode(text)
            objects |= {each["id"]: each for each in listed}
            text = text[end:].lstrip()
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        raise UnlistedError from error
    return list(objects.values())


def _metadata(objects: list[dict[str, Any]], name: str) -> dict[str, Any]:
    return {
        entry["key"]: entry.get("value")
        for each in objects
        if (each.get("props") or {}).get("metadata.name") == name
        for entry in each.get("metadata") or ()
        if entry.get("subject") == 0
    }


def _properties(each: dict[str, Any]) -> dict[str, Any]:
    return (each.get("info") or {}).get("props") or {}


def _least_quantum(objects: list[dict[str, Any]], settings: dict[str, Any]) -> int:
    """The fewest frames that the server will take at a time. A JACK client holds it as it is."""
    if forced := settings.get("clock.force-quantum"):
        return int(forced)
    running = [_properties(o) for o in objects if (o.get("info") or {}).get("state") == "running"]
    if forced := max((int(node.get("node.force-quantum") or 0) for node in running), default=0):
        return forced
    held = any(node.get("node.lock-quantum") for node in running)
    return int(settings.get("clock.quantum" if held else "clock.min-quantum") or 0)


def _channels(props: dict[str, Any]) -> int:
    positions = str(props.get("audio.position", "")).strip("[ ]").replace(",", " ").split()
    return int(props.get("audio.channels") or len(positions) or 2)


def _default_first(found: list[dict[str, Any]], default: str | None) -> list[dict[str, Any]]:
    """PIPEWIRE_NODE names the default for one program. With none, the session's priority counts."""
    asked = os.environ.get("PIPEWIRE_NODE")
    return sorted(
        found,
        key=lambda n: (asked not in (n["id"], n["serial"]), n["id"] != default, -n["priority"]),
    )

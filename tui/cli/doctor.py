"""`stepdeck doctor`: checks this machine, and says how to fix what it finds."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from engine.devices import link, listing, opening, packages, portaudio, priority, survey
from engine.devices.midi.listing import ports
from engine.devices.midi.messages import NO_SYSTEM
from engine.jit import build, cache
from engine.model.config import NO_AUDIO, RigConfig
from engine.model.errors import UserError
from engine.model.names import printable
from engine.protocol.client import NoRigError, connect
from engine.storage import config, files, folders
from tui.cli import audio_group, unit
from tui.cli.library_log import library_output_to
from tui.config import load_config

OK, NOTE, FAULT = "ok", "note", "FAULT"

_LEAST_ROOM = 64 * files.MB
_LEAST_WINDOW = 80, 24
_LIBRARIES = {
    "numpy": None,
    "soundfile": packages.SNDFILE,
    "soxr": None,
    "pythonosc": None,
    "textual": None,
}


class Finding(NamedTuple):
    verdict: str
    text: str
    fix: str = ""


def doctor(rig: str) -> int:
    """Returns the exit status. A note is not a fault: Stepdeck works, but could work better."""
    folders.rig(rig)  # which checks the name
    verdicts = []
    with library_output_to(Path(os.devnull)):
        for title, check in _CHECKS.items():
            try:
                found = check(rig)
            except UserError as error:
                text, _, fix = str(error).partition(". ")
                found = Finding(FAULT, text, fix)
            verdicts.append(found.verdict)
            print(f"{found.verdict:<6}{title:<11}{printable(found.text)}", flush=True)
            if found.fix:
                print(f"{'':<17}{printable(found.fix)}", flush=True)
    return int(FAULT in verdicts)


def _settings(rig: str) -> RigConfig:
    """The defaults if the file is broken, as in a rig."""
    with suppress(UserError):
        return config.load(rig)
    return RigConfig()


def _libraries(rig: str) -> Finding:
    for name, package in _LIBRARIES.items():
        try:
            import_module(name)
        except (ImportError, OSError) as error:
            fix = "Install Stepdeck again"
            if package and not isinstance(error, ModuleNotFoundError):
                fix = packages.advice(package)
            return Finding(FAULT, f"{name} does not load ({error})", fix)
    return Finding(OK, f"all load, on Python {sys.version.split()[0]}")


def _engine(rig: str) -> Finding:
    if not find_spec("numba"):
        return Finding(FAULT, "numba is missing", "Install Stepdeck again")
    if notice := build.notice():
        return Finding(NOTE, notice)
    if (cache.folder() / "complete").exists():
        return Finding(OK, "compiled")
    fix = "The first start takes a minute or more; do it before the show"
    return Finding(NOTE, "not compiled yet", fix)


def _config(rig: str) -> Finding:
    faults = load_config()[1]
    try:
        config.load(rig)
    except UserError as error:
        faults.append(str(error))
    if faults:
        return Finding(FAULT, faults[0], "Fix that, or move the file away; it is being skipped")
    return Finding(OK, files.shown(config.path()) + ("" if config.path().exists() else " (none)"))


def _disk(rig: str) -> Finding:
    folder = next(each for each in (folders.rig(rig), *folders.rig(rig).parents) if each.exists())
    try:
        free = shutil.disk_usage(folder).free
        if free < _LEAST_ROOM:
            text = f"{free // files.MB} MB are free in {files.shown(folder)}"
            return Finding(FAULT, text, "Make room, or autosave will fail")
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        text = f"cannot write in {files.shown(folder)} ({error.strerror})"
        return Finding(FAULT, text, "Make it writable, or set XDG_DATA_HOME")
    return Finding(OK, f"{free / (1 << 30):.1f} GB free for autosave and recordings")


def _audio(rig: str) -> Finding:
    wanted = _settings(rig).audio
    with suppress(UserError), connect(rig, watch=True) as client:  # it may be holding the device
        if client.info.audio:
            return Finding(OK, f"the rig plays on {client.info.audio} at {client.info.rate} Hz")
        if client.info.audio_problem:
            return Finding(FAULT, client.info.audio_problem, "Run: stepdeck devices")
    if wanted.device.lower() == NO_AUDIO:
        return Finding(NOTE, "switched off in the config file", "Run: set audio device auto")
    listing.matching(survey.outputs(), wanted.device)  # in a child first, since PortAudio can abort

    def try_device(info: listing.DeviceInfo, rate: int) -> Finding:
        if not listing.is_jack(info):  # listing those took a client, so the server works
            channels = min(info["max_output_channels"], 2)
            portaudio.open_stream("output", info, channels, rate, wanted.block).close()
        opens = f"{info['name']} ({info['api']}) opens at {rate} Hz"
        caution, _, fix = info.get("caution", "").partition(". ")
        return Finding(NOTE, f"{opens}, but {caution}", fix) if caution else Finding(OK, opens)

    candidates = listing.matching(listing.outputs(), wanted.device)
    return opening.first_that_opens(candidates, wanted.rate, try_device)


def _midi(rig: str) -> Finding:
    counts = [f"{name}: {len(ins)} in, {len(outs)} out" for name, (ins, outs) in ports().items()]
    try:
        import_module("rtmidi")
    except ImportError as error:
        text = f"python-rtmidi does not load ({error}), so MIDI needs JACK"
        return Finding(NOTE, "; ".join([text, *counts]), packages.rtmidi_advice(error))
    if not counts:
        fix = "If you need MIDI, run `sudo modprobe snd-seq`, or start JACK"
        return Finding(NOTE, NO_SYSTEM, fix)
    return Finding(OK, "; ".join(counts))


def _group(rig: str) -> Finding:
    if not (problem := audio_group.problem()):
        return Finding(OK, "no group keeps you from the sound card")
    starts_at_boot = rig.isascii() and unit.unit_path(rig).exists()
    return Finding(FAULT if starts_at_boot else NOTE, *problem)


def _priority(rig: str) -> Finding:
    if sys.platform != "linux":
        return Finding(OK, "left to the system")
    policy, before = os.sched_getscheduler(0), os.sched_getparam(0)
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority.AUDIO))
    except OSError:
        fix = (
            "Put `@audio - rtprio 95` in /etc/security/limits.d/audio.conf, "
            "run `sudo usermod -aG audio $USER`, and log in again"
        )
        return Finding(NOTE, "real time is refused, so a busy machine may crackle", fix)
    os.sched_setscheduler(0, policy, before)
    return Finding(OK, "real time is allowed")


def _link(rig: str) -> Finding:
    if find_spec("aalink"):
        return Finding(OK, "installed")
    if _settings(rig).link.enabled:
        return Finding(FAULT, "switched on, but not installed", f"Run: {link.INSTALL_COMMAND}")
    return Finding(OK, "not installed, and not asked for")


def _terminal(rig: str) -> Finding:
    from rich.console import Console

    if not sys.stdout.isatty():
        return Finding(NOTE, "there is none", "The app needs one; over SSH, use ssh -t")
    colours, size = Console().color_system, os.get_terminal_size()
    if size.columns < _LEAST_WINDOW[0] or size.lines < _LEAST_WINDOW[1]:
        fix = "Make the window {}x{} or larger".format(*_LEAST_WINDOW)
        return Finding(NOTE, f"only {size.columns}x{size.lines}", fix)
    settings = load_config()[0]
    if settings.draws_ascii and settings.ascii is None:
        return Finding(NOTE, "drawing in ASCII", "If it can show UTF-8, export LANG=C.UTF-8")
    if colours not in ("truecolor", "256"):
        fix = "If it can do more, export TERM=xterm-256color COLORTERM=truecolor"
        return Finding(NOTE, "16 colours" if colours else "no colour", fix)
    depth = "256 colours" if colours == "256" else "true colour"
    return Finding(OK, f"{size.columns}x{size.lines}, {depth}")


def _rig(rig: str) -> Finding:
    try:
        with connect(rig, watch=True) as client:
            text, lost = f"{rig} is running {client.info.title}", client.pulse.xruns
    except NoRigError:
        return Finding(OK, f"{rig} is not running")
    if lost:
        return Finding(NOTE, f"{text}, and has had {lost} dropouts", "Try: set audio block 1024")
    return Finding(OK, text)


_CHECKS: dict[str, Callable[[str], Finding]] = {
    "Libraries": _libraries,
    "Engine": _engine,
    "Config": _config,
    "Disk": _disk,
    "Audio": _audio,
    "MIDI": _midi,
    "Group": _group,
    "Priority": _priority,
    "Link": _link,
    "Terminal": _terminal,
    "Rig": _rig,
}

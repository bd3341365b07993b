"""64 sustained juno voices through the whole engine, beside Csound and scsynth."""

import re
import resource
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
import soundfile

from benchmarks import listening, patch
from benchmarks.figure import Figure, InvalidRunError
from benchmarks.peers import csound, scsynth
from engine.model.project import Project
from engine.render.job import Render

_TARGET = 5  # times the speed of the faster peer
_BLOCK = 256  # frames
_PEERS = (csound, scsynth)
_PEER_BLOCKS = (64, 256, 1024)  # each peer is credited with its best
_SHORT, _LONG = 2, 10  # seconds of audio; the notes are held for 16
_ROUNDS = 3

_JUNO = "saw pulse sub noise width cutoff resonance envelope attack decay sustain release"
_STRIP_EFFECTS = {"saturation": 0.3, "compressor": 0.5, "filter": 0.4}


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory(prefix="stepdeck-") as scratch:
        folder = Path(scratch)
        names = {peer: _name_of(peer) for peer in _PEERS}
        runs: dict[Hashable, Callable[[int], float]] = {
            "plain": partial(_stepdeck, _project({})),
            "effects": partial(_stepdeck, _project(_STRIP_EFFECTS)),
        }
        for peer in _PEERS:
            for block in _PEER_BLOCKS:
                _listen_to(peer, folder, block)
                runs[peer, block] = partial(_peer, peer, folder, block)
        speeds = _race(runs)

    yield Figure(f"Stepdeck, {_BLOCK}-frame blocks", _times_real_time(speeds["plain"]))
    effects = "The same, with saturation, compressor and DJ filter on all eight strips"
    yield Figure(effects, _times_real_time(speeds["effects"]))
    for peer in _PEERS:
        speed, block = max((speeds[peer, block], block) for block in _PEER_BLOCKS)
        yield Figure(f"{names[peer]}, at its best block ({block})", _times_real_time(speed))
    lead = speeds["plain"] / max(speeds[peer, block] for peer in _PEERS for block in _PEER_BLOCKS)
    yield Figure("Stepdeck over the faster peer", f"{lead:.1f}×", f"≥ {_TARGET}×", lead >= _TARGET)


def _times_real_time(speed: float) -> str:
    return f"{speed:.1f}× real time"


def _race(runs: Mapping[Hashable, Callable[[int], float]]) -> dict[Hashable, float]:
    """Seconds of audio for a second of CPU. Taking turns spreads the machine's noise evenly."""
    rounds = [{key: (run(_SHORT), run(_LONG)) for key, run in runs.items()} for _ in range(_ROUNDS)]
    best = {key: np.min([times[key] for times in rounds], axis=0) for key in runs}
    return {key: (_LONG - _SHORT) / float(long - short) for key, (short, long) in best.items()}


def _project(effects: Mapping[str, float]) -> Project:
    session = Render(Project(), patch.RATE, _BLOCK, lambda frames: None).session
    params = {name: getattr(patch, name.upper()) for name in _JUNO.split()}
    params |= {"tracking": 0, "chorus": "I"}
    for index, chord in enumerate(patch.CHORDS):
        strip, sound = f"Strip{index}", f"Juno{index}"
        for line in (
            f"strip add {strip}",
            f"sound add {strip} {sound} juno",
            f"set sound {sound} length 128",
            f"set step {sound} 1 pitches {','.join(map(str, chord))}",
            f"set step {sound} 1 length 128",
            *(f"set param {sound} {name} {value}" for name, value in params.items()),
            *(f"set strip {strip} {name} {value}" for name, value in effects.items()),
        ):
            session.run(line)
    return session.project


def _stepdeck(project: Project, seconds: int) -> float:
    """Seconds of CPU."""
    job = Render(project, patch.RATE, _BLOCK, lambda frames: None)
    job.session.run("play")
    audio = np.full((seconds * patch.RATE // _BLOCK, _BLOCK, 2), 0, np.float32)  # pages mapped now
    began = time.process_time()
    for block in audio:
        job.renderer.fill(block)
    used = time.process_time() - began
    voices, faults = job.renderer.mixer.voice_count, job.renderer.faults()
    if faults or voices != len(patch.PITCHES):
        raise InvalidRunError(f"Stepdeck ended with {voices} voices and the faults {faults}")
    if seconds == _LONG:
        listening.check("Stepdeck", audio.reshape(-1, 2)[-listening.SECONDS * patch.RATE :])
    return used


def _peer(
    peer: ModuleType, folder: Path, block: int, seconds: int, out: Path | None = None
) -> float:
    """Seconds of CPU, user and system."""
    command = peer.command(folder, seconds, block, out)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    status, said = _run(command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    # The spectrum cannot count voices: the overtones of other notes fill the place of a lost one.
    if status or f": {len(patch.PITCHES) + len(patch.CHORDS) + 1}\n" not in said:
        raise InvalidRunError(f"{peer.NAME} failed:\n{said}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _listen_to(peer: ModuleType, folder: Path, block: int) -> None:
    """A run of its own, so that the timed ones need not write a file."""
    out = folder / f"{peer.PROGRAM}-{block}.wav"
    _peer(peer, folder, block, _LONG, out)
    start, stop = (_LONG - listening.SECONDS) * patch.RATE, _LONG * patch.RATE
    audio, _ = soundfile.read(out, start=start, stop=stop)
    listening.check(f"{peer.NAME} at {block} frames", audio)


def _name_of(peer: ModuleType) -> str:
    if not shutil.which(peer.PROGRAM):
        raise InvalidRunError(f"{peer.PROGRAM} is not installed")
    version = re.search(r"\d+\.\d+", _run([peer.PROGRAM, peer.VERSION_OPTION])[1])
    return f"{peer.NAME} {version[0]}" if version else peer.NAME


def _run(command: list[str]) -> tuple[int, str]:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr

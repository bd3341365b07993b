"""How soon, and in how little memory, the command line refuses input that passes a limit."""

import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.figure import Figure, InvalidRunError
from engine.jit import build

_SECONDS, _MEGABYTES = 2, 400
_TURNS = 3
# A child inherits its parent's peak size, so each run is started by a small process. The cap is on
# data, since numba's libraries take address space that they never use.
_CAPPED = f"""import resource, subprocess, sys, time
resource.setrlimit(resource.RLIMIT_DATA, ({_MEGABYTES}_000_000,) * 2)
began = time.perf_counter()
status = subprocess.run(sys.argv[1:]).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(status, time.perf_counter() - began, used.ru_utime + used.ru_stime, used.ru_maxrss)"""
_RENDER, _IMPORT = "render -o out.wav", "import -o out.stepdeck"


class _Case(NamedTuple):
    what: str
    words: str
    cause: str  # a part of the refusal
    files: Callable[[], dict[str, str | bytes]] = dict


def _song(strips: int, sounds: int, bars: int = 1) -> str:
    """999 slices, in each of which every strip plays."""

    def strip(key: str) -> dict[str, object]:
        own = [{"id": f"{key}-{n}", "name": f"{key}-{n}", "engine": "kick"} for n in range(sounds)]
        steps = {str(step): {"active": True} for step in range(1, 17)}
        pattern = {"id": "p", "name": "P", "tracks": {s["id"]: {"steps": steps} for s in own}}
        return {"id": key, "name": key, "pattern": "p", "sounds": own, "patterns": [pattern]}

    slices = [{"id": str(n), "name": f"Slice {n}", "bars": bars} for n in range(999)]
    listed = [strip(f"s{n}") for n in range(strips)]
    return json.dumps({"format": 1, "mode": "song", "strips": listed, "song": {"slices": slices}})


def _filled(start: str, item: str, end: str) -> Callable[[], dict[str, str | bytes]]:
    """A project of 60 MB that repeats one item."""
    items = 60_000_000 // (len(item) + 1)
    return lambda: {"p": f'{{"format": 1, {start}{f"{item}," * items}{item}{end}}}'}


def _script(first: str, others: str) -> Callable[[], dict[str, str | bytes]]:
    return lambda: {"s": f"{first}\n" + f"{others}\n" * (56_000_000 // (len(others) + 1))}


def _sfz() -> str:
    levels = ("control", "global", "master", "group")
    above = (f"<{h}> " + " ".join(f"{h[:2]}{n}=1" for n in range(990)) for h in levels)
    return "\n".join((*above, *["<region> sample=a.wav"] * 19_000))


def _archive() -> bytes:
    """Its global header is copied into each of its members."""
    shared = tarfile.TarInfo.create_pax_global_header({f"k{n}": "" for n in range(50_000)})
    return shared + tarfile.TarInfo("k/a").tobuf() * 10_001 + bytes(1024)


def _midi(event: bytes, count: int) -> bytes:
    track = b"\0\x90\x3c\x40" + event * count
    return b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4) + track


_STRIP = '"strips": [{"id": "a", "name": "A", "pattern": "a", '
_SOUND = _STRIP + '"sounds": [{"id": "a", "name": "A", "engine": "sampler", "layers": ['
_CASES = (
    _Case("A WAV past 4 GB, by `--bars`", f"{_RENDER} demo:house --bars 8000", "4 GB"),
    _Case("A WAV past 4 GB, by its song", f"{_RENDER} p", "4 GB", lambda: {"p": _song(4, 4, 64)}),
    _Case(
        "A WAV past 4 GB, by its script",
        f"{_RENDER} demo:house --bars 4000 --script s",
        "4 GB",
        lambda: {"s": "@4 set project bpm 40\n@9000 set strip Drums mute on"},
    ),
    _Case(
        "`timeline from-song` past the clip limit",
        f"{_RENDER} p --script s",
        "10000 clips",
        lambda: {"p": _song(64, 4), "s": "timeline from-song"},
    ),
    _Case(
        "An SFZ whose 19,000 regions inherit 3,960 opcodes",
        f"{_IMPORT} k.sfz",
        "128 layers",
        lambda: {"k.sfz": _sfz()},
    ),
    _Case("60 MB of empty strips", f"{_RENDER} p", "64 strips", _filled('"strips": [', "{}", "]")),
    _Case("60 MB of empty layers", f"{_RENDER} p", "3 MB", _filled(_SOUND, "{}", "]}]}]")),
    _Case(
        "A 56 MB script whose first line is no command",
        f"{_RENDER} --script s",
        "line 1: no command",
        _script("frobnicate", "play"),
    ),
    _Case(
        "A 56 MB script whose first line is out of range",
        f"{_RENDER} --script s",
        "line 1: bpm must be",
        _script("set project bpm 1200 # \N{DRUM WITH DRUMSTICKS}", "@1 play"),
    ),
    _Case(
        "A `drumkit.xml` of a million elements",
        f"{_IMPORT} drumkit.xml",
        "200,000 elements",
        lambda: {"drumkit.xml": f"<drumkit_info>{('<a>' + '<b/>' * 1000 + '</a>') * 1000}"},
    ),
    _Case(
        "An archive whose 10,000 members share 50,000 attributes",
        f"{_IMPORT} k.h2drumkit",
        "headers",
        lambda: {"k.h2drumkit": _archive()},
    ),
    _Case(
        "A MIDI file of 5 million notes",
        f"{_IMPORT} a.mid",
        "more than the limit",
        lambda: {"a.mid": _midi(b"\1\x3c\x40", 5_000_000)},
    ),
    _Case(
        "A MIDI file of 5 million controller moves",
        f"{_IMPORT} a.mid",
        "more than the limit",
        lambda: {"a.mid": _midi(b"\1\xb0\7\x40" + b"\1\7\x40" * 99, 50_000)},
    ),
)


def measure() -> Iterator[Figure]:
    build.compile_once()
    for case in _CASES:
        with tempfile.TemporaryDirectory() as folder:
            for name, content in case.files().items():
                data = content.encode() if isinstance(content, str) else content
                Path(folder, name).write_bytes(data)
            walls, cpus, peaks = zip(*(_refuse(case, folder) for _ in range(_TURNS)), strict=True)
        wall, cpu, peak = median(walls), median(cpus), max(peaks)
        yield Figure(
            case.what,
            f"{wall:.2f} s, CPU {cpu:.2f} s, {peak:.0f} MB",
            f"≤ {_SECONDS} s, {_MEGABYTES} MB",
            wall <= _SECONDS and peak <= _MEGABYTES,
        )


def _refuse(case: _Case, folder: str) -> tuple[float, float, float]:
    """The seconds, CPU seconds and peak megabytes of the whole process, with its start."""
    command = sys.executable, "-c", _CAPPED, sys.executable, "-P", "-m", "tui.cli.main"
    done = subprocess.run(
        [*command, *case.words.split()], capture_output=True, text=True, cwd=folder
    )
    status, wall, cpu, kibibytes = map(float, done.stdout.split()[-4:])
    said = done.stderr.splitlines()
    if (
        status != 1
        or len(said) != 1
        or case.cause not in said[0]
        or any(Path(folder).glob("*out*"))
    ):
        raise InvalidRunError(
            f"{case.what}: it was not refused for {case.cause!r}, but: {said[-1:]}"
        )
    return wall, cpu, kibibytes * 1024 / 1e6

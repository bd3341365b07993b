"""A full set, as commands: 8 strips, 32 sounds with sends, and a song that loops."""

from collections.abc import Iterator

STRIPS = 8
_ENGINES = ("kick", "hihat", "juno", "snare"), ("bia-clone", "hihat", "juno", "neuro")
_RHYTHMS = "x...x...x...x...", "x.xxx.xxx.xxx.xx", "x.......x.......", "..x..x....x...x."
_CHORD = "48,55,60,63,67,70"  # on eight junos; with the rest, that is over 64 voices


def commands() -> Iterator[str]:
    yield "new"
    for strip in range(STRIPS):
        name = f"Strip{strip + 1}"
        yield f"strip add {name}"
        yield f"set strip {name} volume 0.4"
        for engine, rhythm in zip(_ENGINES[strip % 2], _RHYTHMS, strict=True):
            sound = f"{engine}{strip + 1}"
            yield f"sound add {name} {sound} {engine}"
            yield f"steps {sound} {rhythm[-strip:] + rhythm[:-strip]}"
            yield f"set sound {sound} reverb 0.2"
            if engine == "juno":
                for step in (strip + 1, strip + 9):
                    yield f"set step {sound} {step} pitches {_CHORD}"
                    yield f"set step {sound} {step} length 7"
        yield f"pattern add {name} Other"
    for name, pattern in (("A", "'Pattern 1'"), ("B", "Other")):
        yield f"slice add {name} 2"
        for strip in range(1, STRIPS):  # the first keeps its pattern, for keys to edit
            yield f"set part {name} Strip{strip + 1} pattern {pattern}"
    yield "set project song_loop on"
    yield "set project mode song"

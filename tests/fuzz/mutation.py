"""Damages good input in seeded ways, and holds a reader to what it may do with the result.

STEPDECK_FUZZ=100 runs a hundred times as many rounds, and STEPDECK_FUZZ_SEED chooses others.
"""

import os
import re
import signal
from collections import Counter
from contextlib import contextmanager
from random import Random

from engine.model.errors import UserError
from engine.model.names import printable

SCALE = int(os.environ.get("STEPDECK_FUZZ", 1))
LONGEST_REFUSAL = 2500  # characters
_HANG = 20  # seconds of this process's own CPU time

_SIZES = [-4, -1, 0, 1, 3, 127, 128, 255, 65535, 2**31 - 1, -(2**31)]
_WORDS = [
    *("", "0", "-1", "-0", "0.5", "128", "1e999", "-1e999", "1e-999", "nan", "inf", "1/0", "1e308"),
    *("4294967296", "18446744073709551616", "9" * 400, "9" * 5000, "0x" + "f" * 5000, "٣", "²"),
    *("true", "null", "none", "[]", "{}", '""', "1979-05-27", "a" * 5000, "a." * 2000 + "a"),
    *("[" * 2000 + "]" * 2000, '{"a":' * 2000 + "0" + "}" * 2000, "{a=" * 2000 + "0" + "}" * 2000),
    *("<a>" * 2000 + "</a>" * 2000, "\\u0000", "\\u001b[2J", "\\ud800", "\\n", "\x1b[2J", "\ufeff"),
    *("\N{DRUM WITH DRUMSTICKS}", "~nobody-at-all", "demo:", "$a", "#", "'", "\\"),
]
_WORD = re.compile(rb"[\w.+-]+")
_TOKEN = re.compile(rb'"[^"\n]*"|[\w.+-]+')


def _any_byte(data, rng):
    at = rng.randrange(len(data))
    return data[:at] + rng.randbytes(1) + data[at + 1 :]


def _size(data, rng):
    width, order = rng.choice((1, 2, 4, 4, 8)), rng.choice(("big", "little"))
    at = rng.randrange(len(data)) // min(width, 4) * min(width, 4)
    number = (rng.choice(_SIZES) % 256**width).to_bytes(width, order)
    return data[:at] + number + data[at + width :]


def _span(data, rng):
    start = rng.randrange(len(data))
    end = start + rng.choice((1, 4, 16, 64, len(data)))
    return data[:start] + data[start:end] * rng.choice((0, 0, 2, 30)) + data[end:]


def _line(data, rng):
    lines = data.split(b"\n")
    at = rng.randrange(len(lines))
    lines[at : at + 1] = rng.choice(([], [lines[at]] * 2, [rng.choice(lines), lines[at]]))
    return b"\n".join(lines)


def _word(data, rng):
    found = list(rng.choice((_WORD, _TOKEN)).finditer(data))
    if not found:
        return data
    old = rng.choice(found)
    new = rng.choice(found)[0] if rng.random() < 0.3 else rng.choice(_WORDS).encode()
    return data[: old.start()] + new + data[old.end() :]


BINARY = (_any_byte, _size, _size, _span)
TEXT = (_word, _word, _word, _word, _line, _line, _any_byte, _span)


def mutants(seeds, ways, rounds):
    rng = Random(os.environ.get("STEPDECK_FUZZ_SEED", ""))
    for _ in range(rounds * SCALE):
        data = rng.choice(seeds)
        for _ in range(rng.choice((1, 1, 1, 2, 4))):
            data = rng.choice(ways)(data or b" ", rng)[: 1 << 20]
        yield data


class Hang(BaseException):
    pass


@contextmanager
def _watched():
    def stop(*_):
        raise Hang

    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, _HANG)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def require_plain(message):
    assert printable(message) == message, ascii(message[:500])
    assert len(message) <= LONGEST_REFUSAL, message[:500]


def fuzz(read, seeds, ways, rounds):
    """Each seed must be read. Each mutant must be read, or refused in one short line."""
    for seed in seeds:
        read(seed)
    outcomes = Counter()
    for data in mutants(seeds, ways, rounds):
        try:
            with _watched():
                try:
                    read(data)
                    outcomes["read"] += 1
                except UserError as error:
                    require_plain(str(error))
                    outcomes["refused"] += 1
        except BaseException as error:
            error.add_note(f"The input, of {len(data)} bytes, starts: {data[:1000]!r}")
            raise
    assert set(outcomes) == {"read", "refused"}, "the damage is too slight, or too great"

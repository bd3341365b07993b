"""Estimates a MIDI clock leader's position and tempo from pulses that jitter."""

from collections import deque

from engine.model.kinds import clamp

PULSES_A_BEAT = 24

_SHORTEST, _LONGEST = 60 / 400 / PULSES_A_BEAT, 60 / 20 / PULSES_A_BEAT  # seconds a pulse
_MEMORY = 16 * PULSES_A_BEAT  # pulses
_FEWEST = 6  # pulses needed for a tempo estimate
_MOST_JITTER = 0.03  # seconds; a JACK period of 1024 frames makes 0.021
_LOST_AFTER = 0.5  # seconds
_STEADINESS = 0.075  # BPM by which the tempo must differ for the shown one to move


class TempoFilter:
    """A line fitted to the pulses' times (an alpha-beta filter). Its memory grows while the line
    fits, which steadies it, and shrinks while the pulses pull one way, which follows a ramp."""

    def __init__(self) -> None:
        self.time = 0.0  # of the last pulse, without its jitter
        self.period = 0.0
        self._memory = 0.0
        self._pull = self._error = self._jitter = 0.0
        self._outliers: deque[tuple[float, float]] = deque(maxlen=_FEWEST)  # times and errors

    @property
    def bpm(self) -> float | None:
        return 60 / PULSES_A_BEAT / self.period if self._memory >= _FEWEST else None

    def restart(self) -> None:
        self._memory = self._pull = self._error = 0.0
        self._outliers.clear()

    def add(self, time: float) -> None:
        self.time += self.period
        error, gate = time - self.time, 1.5 * self._jitter + 0.002
        if self._memory >= 2:
            self._jitter = min(max(self._jitter * 0.995, abs(error - self._error)), _MOST_JITTER)
            self._error = error
        if self._memory >= 2 * _FEWEST and abs(error) > gate:
            self._add_outlier(time, error)
            return
        self._outliers.clear()
        self._pull += (error - self._pull) / 8 * (self._memory >= 2)
        if abs(self._pull) > self._jitter / 2 + 0.0003 and self._memory > 2 * _FEWEST:
            self._memory = max(self._memory * 0.85, 2 * _FEWEST)
        n = self._memory = min(self._memory + 1, _MEMORY)
        self.time += error * 2 * (2 * n - 1) / (n * (n + 1))
        if n > 1:
            self.period = clamp(self.period + error * 6 / (n * (n + 1)), _SHORTEST, _LONGEST)

    def _add_outlier(self, time: float, error: float) -> None:
        """Delayed pulses return toward the line. If they do not, the tempo has changed."""
        self._outliers.append((time, error))
        if len(self._outliers) == _FEWEST and abs(error) > 0.9 * abs(self._outliers[0][1]):
            times = [time for time, _ in self._outliers]
            self.restart()
            for each in times:
                self.add(each)


class PulseFollower:
    def __init__(self, bpm: float) -> None:
        self.bpm = self.shown = bpm  # until there is an estimate
        self.running = False
        self.next = 0  # the number of the next pulse that counts
        self.heard: float | None = None  # when the last pulse came, unless they have stopped
        self._tempo = TempoFilter()

    @property
    def time(self) -> float:
        """When the last pulse was due."""
        return self._tempo.time

    def start(self) -> None:
        self.next, self.running = 0, True

    def locate(self, sixteenths: int) -> None:
        self.next = sixteenths * PULSES_A_BEAT // 4

    def pulse(self, time: float) -> int | None:
        """Its number. Pulses may go on while the leader is stopped, and then have none."""
        if self.silent(time):
            self._tempo.restart()
        self.heard = time
        self._tempo.add(time)
        self.bpm = self._tempo.bpm or self.bpm
        if abs(self.bpm - self.shown) > _STEADINESS:
            self.shown = round(self.bpm, 1)
        self.next += self.running
        return self.next - 1 if self.running else None

    def silent(self, now: float) -> bool:
        return self.heard is None or now - self.heard > _LOST_AFTER

"""The note processors, in order. Every note goes through them on its way to the mixer."""

import math
from collections.abc import Callable, Sequence

from engine.sequencer.event_output import EventOutput
from engine.sequencer.events import Event, Release
from engine.sequencer.processors.arpeggiator import Arpeggiator
from engine.sequencer.processors.interface import Moment
from engine.sequencer.processors.retuning import Retuning
from engine.sequencer.processors.strum import Strum
from engine.sequencer.processors.voicing import Voicing


class ProcessorChain:
    def __init__(self, output: EventOutput, moment_at: Callable[[int], Moment]) -> None:
        """`moment_at` takes a tick of the clock, as the methods do."""
        self.due: float = math.inf
        self._output, self._moment_at = output, moment_at
        self._processors = Voicing(), Arpeggiator(), Strum(), Retuning()

    def send(self, instant: float, tick: int, events: Sequence[Event]) -> None:
        """Notes that are sent together are a chord."""
        self._run(instant, tick, events, play=False)

    def play(self, instant: float) -> None:
        """Plays what is due. All else that falls on that tick must have been sent."""
        self._run(instant, int(self.due), (), play=True)

    def jump(self, tick: int) -> None:
        for processor in self._processors:
            processor.jump(self._moment_at(tick))
        self._find_due()

    def let_go(self, instant: float) -> None:
        for processor in self._processors:
            self._output.send(instant, *processor.let_go())
        self._find_due()

    def _run(self, instant: float, tick: int, given: Sequence[Event], *, play: bool) -> None:
        now, events = self._moment_at(tick), given
        try:
            for processor in self._processors:
                events = events and processor.process(events, now)
                if play and processor.due <= tick:
                    events = [*processor.play(now), *events]
        except Exception as error:  # it must neither stop the music nor leave a note hanging
            self._output.report_fault("processors", f"Some notes were left out: {error!r}")
            events = [event for event in (*given, *events) if isinstance(event, Release)]
            self.let_go(instant)
        self._output.send(instant, *events)
        self._find_due()

    def _find_due(self) -> None:
        self.due = min([processor.due for processor in self._processors])

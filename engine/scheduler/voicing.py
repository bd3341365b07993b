"""An engine as the callback knows it: its compiled code, and the order of its parameters."""

from collections.abc import Iterable, Iterator
from typing import Any

from engine.jit.layout import Record
from engine.model.engines import ENGINES
from engine.model.kinds import Choice
from engine.model.pattern import Params
from engine.synths import interface
from engine.synths.interface import CUTS_ALL, CUTS_ITS_PITCH, NoteRequest, VoicePlan


class Voicing:
    def __init__(self, number: int, synth: interface.Synth) -> None:
        self.number, self.synth = number, synth
        engine = synth.engine
        self.places = {name: place for place, name in enumerate(interface.param_order(engine))}
        kinds = {name: param.kind for name, param in engine.params.items()}
        self._options = {n: kind.options for n, kind in kinds.items() if isinstance(kind, Choice)}
        self._one_voice = (VoicePlan(CUTS_ITS_PITCH if engine.polyphonic else CUTS_ALL),)

    def describe(self, engine: Record) -> None:
        """Fills in an `ENGINE` record."""
        synth, params = self.synth, self.synth.engine.params
        engine["render"] = synth.render.address
        engine["effect"] = synth.effect.address if synth.effect else 0
        engine["oversample"], engine["sides"] = synth.oversample, synth.sides
        engine["lanes"], engine["params"] = synth.lanes, len(self.places)
        for place, value in self.numbers({name: each.default for name, each in params.items()}):
            engine["defaults"][place] = value
        engine["latched"][[self.places[name] for name in (*self._options, "pitch")]] = 1

    def numbers(self, params: Params) -> Iterator[tuple[int, Any]]:
        """Each parameter's place, and its value as the DSP takes it: a choice is its index."""
        for name, value in params.items():
            options = self._options.get(name)
            yield self.places[name], options.index(value) if options else value

    def plan(self, request: NoteRequest) -> Iterable[VoicePlan]:
        return self.synth.plan(request) if self.synth.plan else self._one_voice


VOICINGS = {
    name: Voicing(number, interface.load(engine))
    for number, (name, engine) in enumerate(ENGINES.items())
    if engine.audible
}

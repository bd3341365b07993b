"""The `midi` engine, which plays other gear and has no DSP."""

from engine.model.engines.interface import Engine, Params, Template
from engine.model.engines.params import by_name, level, pitch
from engine.model.fields import Field
from engine.model.kinds import Amount, Number, NumberOrOff

# Mod wheel, cutoff, resonance, attack, release, volume, pan and reverb, by convention.
_CONTROLLERS = (1, 74, 71, 73, 72, 7, 10, 91)
MIDI_SLOTS = range(1, len(_CONTROLLERS) + 1)

_PARAMS = by_name(
    pitch(0, 127, 60),
    Field("channel", Number(1, 16, whole=True), 1, "The channel that it plays on"),
    Field("bank", NumberOrOff(-1, 16383), -1, "Bank select, sent ahead of the program"),
    Field("program", NumberOrOff(0, 128), 0, "Program change, from 1"),
    Field("bend", Amount(-1, 1), 0.0, "Pitch bend"),
    Field("pressure", NumberOrOff(-1, 127), -1, "Channel pressure"),
    level("Scales velocities"),
    *(
        field
        for slot, number in zip(MIDI_SLOTS, _CONTROLLERS, strict=True)
        for field in (
            Field(f"cc{slot}", Number(0, 119, whole=True), number, "A controller's number"),
            Field(f"value{slot}", NumberOrOff(-1, 127), -1, f"What is sent on cc{slot}"),
        )
    ),
)

# fmt: off
_TEMPLATES: dict[str, Template] = {
    "timbre": {"value2": (20, 127), "value3": (0, 100), "value4": (0, 70), "value5": (10, 100)},
}
# fmt: on


class MidiEngine(Engine):
    sends_midi = True

    def midi_channel(self, params: Params) -> int | None:
        return int(self.value(params, "channel"))

    def bend_param(self) -> str | None:
        return "bend"

    def controller_param(self, params: Params, number: int) -> str | None:
        slots = (slot for slot in MIDI_SLOTS if self.value(params, f"cc{slot}") == number)
        return next((f"value{slot}" for slot in slots), None)

    def is_randomised(self, name: str) -> bool:
        """The channel, the program and the controllers' numbers stay."""
        return any(name in template for template in self.templates.values())


MIDI = MidiEngine(
    "midi",
    "Plays other gear through a MIDI port",
    _PARAMS,
    _TEMPLATES,
    melodic=True,
    polyphonic=True,
    kept_by_presets=("channel",),
    headings={"cc1": "Controllers"},
)

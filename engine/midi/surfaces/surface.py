"""One controller that is plugged in: its page, its pads and its lights."""

from collections.abc import Callable

from engine.commands import words
from engine.midi.host import MidiHost
from engine.midi.keys import Keyboards, PlayedKey
from engine.midi.knobs import MappedControls
from engine.midi.surfaces.pages import PAGES, SurfacePad, SurfaceState
from engine.midi.surfaces.profile import Colour, ControlId, Profile
from engine.model.kinds import clamp
from engine.model.midi import Mapping

_ARROWS = {"left": (-1, 0), "right": (1, 0), "up": (0, -1), "down": (0, 1)}
_STATUS = {"note": 0x90, "cc": 0xB0}


class Surface:
    def __init__(
        self,
        port: str,
        profile: Profile,
        host: MidiHost,
        controls: tuple[Keyboards, MappedControls],
        state: Callable[[], SurfaceState],
    ) -> None:
        self.profile = profile
        self._port, self._host, self._state = port, host, state
        self._keys, self._knobs = controls
        self._page = "steps"
        self._scrolled: dict[str, tuple[int, int]] = {}
        self._lit: dict[ControlId, Colour] | None = (
            None  # None until its start message has been sent
        )

    def take(self, time: float, control: ControlId, level: int) -> str:
        """Returns a few words for the monitor."""
        profile, state = self.profile, self._state()
        if control in profile.pads:
            key = PlayedKey(self._port, 0, control[1])
            if not level:  # whatever page is showing by now
                self._keys.lift(time, key)
                return ""
            pad = self._pads(state)[profile.pads.index(control)]
            if pad.pitch is not None:
                return self._keys.press(time, key, state.sound, pad.pitch, level)
            line = words.join(*pad.command)
            self._host.later(lambda session: session.run(line))
            return line
        if target := profile.faders.get(control):
            self._knobs.move(time, Mapping(*control, target, port=self._port), level)
            return target
        does = profile.buttons.get(control, "")
        if does.removeprefix("page ") in PAGES:
            self._page = does.removeprefix("page ") if level else self._page
        elif does in _ARROWS:
            self._scrolled[self._page] = self._scroll(state, _ARROWS[does] if level else (0, 0))
        elif does:
            self._knobs.move(time, Mapping(*control, does, port=self._port, mode="press"), level)
        return does

    def forget(self) -> None:
        """Its output has just been opened, so its lights could be showing anything."""
        self._lit = None

    def repaint(self) -> list[bytes]:
        """The messages for the lights that have changed."""
        profile, state = self.profile, self._state()
        colours = (profile.colours[pad.colour] for pad in self._pads(state))
        wanted = dict(zip(profile.pads, colours, strict=True))
        for control, does in profile.buttons.items():
            wanted[control] = profile.button_colours[self._button(state, does)]
        start = [profile.start] if self._lit is None and profile.start else []
        return start + self._light(wanted)

    def reset_messages(self) -> list[bytes]:
        off = dict.fromkeys(self.profile.pads, self.profile.colours["off"])
        off |= dict.fromkeys(self.profile.buttons, self.profile.button_colours["off"])
        return self._light(off) + [self.profile.end] * bool(self.profile.end)

    def _light(self, wanted: dict[ControlId, Colour]) -> list[bytes]:
        lit, self._lit = self._lit or {}, wanted
        return [
            bytes([_STATUS[kind] | channel, number, value])
            for (kind, number), (channel, value) in wanted.items()
            if lit.get((kind, number)) != (channel, value)
        ]

    def _pads(self, state: SurfaceState) -> list[SurfacePad]:
        pads = PAGES[self._page].pads(state, *self._scroll(state, (0, 0)))
        return pads + [SurfacePad()] * (len(self.profile.pads) - len(pads))

    def _scroll(self, state: SurfaceState, by: tuple[int, int]) -> tuple[int, int]:
        places = zip(
            self._scrolled.get(self._page, (0, 0)), by, PAGES[self._page].reach(state), strict=True
        )
        across, down = (int(clamp(place + step, 0, last)) for place, step, last in places)
        return across, down

    def _button(self, state: SurfaceState, does: str) -> str:
        if does in _ARROWS:
            leads_on = self._scroll(state, _ARROWS[does]) != self._scroll(state, (0, 0))
            return "soft" if leads_on else "off"
        lit = {
            f"page {self._page}": "selected",
            "play-stop": "playing" if state.playing else "dim",
            "record": "muted" if state.recording else "dim",
        }
        return lit.get(does, "dim")

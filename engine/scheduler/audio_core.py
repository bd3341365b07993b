"""Sets up the callback's state, runs it offline, and reads its counters."""

import ctypes
import math
from typing import Any

import numpy as np

from engine.dsp.delay_line import mask_for
from engine.effects import echo, reverb
from engine.jit.layout import HIGHEST_RATE, QUANTUM, allocate
from engine.model.errors import UserError
from engine.realtime import dispatch, latency, loops, master, pages, process, ring, state
from engine.realtime import loop_kernels as loop_kernels  # loaded now, not in the middle of a loop
from engine.realtime.block import Block
from engine.realtime.loop_layouts import FADE
from engine.realtime.records import NEVER
from engine.realtime.slots import FIRST_CHANNEL
from engine.scheduler.voicing import VOICINGS

_process = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(process.process.address)  # it frees the GIL


class AudioCore:
    def __init__(self, rate: int, frame: int = 0) -> None:
        if rate > HIGHEST_RATE:
            raise UserError(f"the sound engine runs at up to {HIGHEST_RATE} Hz, not {rate}")
        self._memory = allocate(state.STATE)
        own = self.state = self._memory[0]
        quantum = QUANTUM / rate
        own["rate"], own["dt"], own["frame"], own["position"] = rate, 1 / rate, frame, frame
        own["smoothing"] = 1 - math.exp(-quantum / state.SMOOTHING)
        own["slew"] = min(quantum / state.FADE, 0.5)
        own["meter_decay"] = math.exp(-quantum / state.METER_FALL)
        own["tail"], own["quiet"] = state.TAIL / quantum, (state.TAIL - state.QUIET) / quantum
        own["take_records"], own["render_master"] = (
            dispatch.take_records.address,
            master.render.address,
        )
        own["loop_functions"] = loops.take.address, loops.feed.address, loops.listen.address
        own["loops"]["fade"] = round(FADE * rate)
        own["master"]["limiter"]["lookahead"] = latency.to_output(rate) - latency.TO_MASTER
        own["master"]["reverb"]["mask"] = mask_for(reverb.LONGEST * rate)
        own["master"]["echo"]["mask"] = mask_for(echo.LONGEST * rate)
        for voicing in VOICINGS.values():
            voicing.describe(own["engines"][voicing.number])
        self._position, self._is_live = own["position"], False
        self._written = own["written"]
        self.set_written(NEVER)
        self._awake = self._memory["master"]["awake"].data
        self.block = Block(rate)  # for rendering offline
        self.block.record["attached"], self.block.record["stride"] = self._memory.ctypes.data, 2
        self._frames, self._outputs = self.block.words("frames"), self.block.words("outputs")

    @property
    def frame(self) -> int:
        """The first that the callback has yet to render."""
        return ring.load(self._position)

    @property
    def ringing(self) -> bool:
        """Whether anything is still sounding or dying away."""
        return bool(self._awake[0])

    def set_written(self, frame: int) -> None:
        """Every record before a frame has been published."""
        ring.store(self._written, frame)

    def count(self, name: str) -> int:
        return int(self.state[name])

    def attach_to(self, block: Block) -> None:
        """A device's callback runs it from now on."""
        block.attach(self._memory.ctypes.data, process.process.address)

    def process(self, out: np.ndarray[Any, Any]) -> None:
        """Fills some stereo float32 frames in this thread. No device may be attached."""
        # `out.ctypes.data` would add 3 % to a small block.
        address = ctypes.addressof(ctypes.c_char.from_buffer(out.data)) if len(out) else 0
        self._frames[0], self._outputs[0], self._outputs[1] = len(out), address, address + 4
        _process(self.block.address)

    def claim_memory(self) -> None:
        """For live play. An owner's pages wait for `claim`, and the sends' only this rate uses."""
        self._is_live, own = True, self.state
        sends = own["master"]["reverb"], own["master"]["echo"]
        waiting = own["channels"], own["targets"]["owners"][1:], *(send["rings"] for send in sends)
        whole, start, done = self._memory.view(np.uint8), self._memory.ctypes.data, 0
        for part in sorted(waiting, key=lambda each: each.ctypes.data):
            pages.claim(whole[done : part.ctypes.data - start])
            done = part.ctypes.data - start + part.nbytes
        pages.claim(whole[done:])
        for send in sends:
            for line in send["rings"]:
                pages.claim(line[: send["mask"] + 1 + QUANTUM])

    def claim(self, owner: int) -> None:
        if self._is_live:
            pages.claim(self.state["targets"]["owners"][owner : owner + 1].view(np.uint8))
            if owner >= FIRST_CHANNEL:
                pages.claim(self.state["channels"][owner - FIRST_CHANNEL :][:1].view(np.uint8))

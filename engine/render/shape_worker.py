"""A process that renders the sound editor's pictures, so that a rig never waits for one.

It reads pickled requests from its parent and answers each. It ends when the parent does, or when
it has been left alone for a while, since numba is large.
"""

import os
import pickle
import sys
import threading
from contextlib import suppress
from functools import partial

from engine.commands.sounds.shapes import shape_of
from engine.model.errors import UserError
from engine.model.project import Project

_LINGER = 120.0  # seconds
_NICENESS = 10


def main() -> None:
    with suppress(AttributeError, OSError):  # not every system has it
        os.nice(_NICENESS)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library may print
    from engine.render.one_note import render_sound

    while True:
        timer = threading.Timer(_LINGER, os._exit, [0])
        timer.start()
        try:
            sound, bpm, count = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        finally:
            timer.cancel()
        answer: object
        try:
            answer = shape_of(sound, count, partial(render_sound, Project(bpm=bpm), sound))
        except UserError as error:
            answer = str(error)
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    main()

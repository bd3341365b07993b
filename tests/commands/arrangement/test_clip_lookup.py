"""What is remembered of the clips from edit to edit must never change an answer."""

from random import Random

import pytest

from engine.commands.arrangement import clip_positions
from engine.commands.session import Session
from engine.model.errors import UserError
from engine.model.prune_references import pruned
from tests.studio import Studio

EDITS = (
    *("clip add {b} pattern Strip 'Pattern 1' {n} 3", "clip add {b} sequence {s} {n} 2 0 {t}"),
    *("clip remove {a}", "clip rename {a} {b}", "clip clone {a}", "clip clone {a} {b}"),
    *("clip move {a} {n} 1", "clip resize {a} 9", "sequence copy {s} Copy", "sequence remove Copy"),
    *("pattern add Strip Other", "clip add {b} pattern Strip Other {n} 1"),
    *("pattern remove Strip Other", "undo", "undo", "redo"),
)


def outcomes(seed):
    studio, rng = Studio().add("Kick", "kick", "x"), Random(seed)
    studio.do("sequence add A\nsequence add B")
    studio.session.open(studio.session.work)  # so that undo goes back no further
    clips = []
    for _ in range(400):
        a, b = repr(rng.choice([clip.name for clip in clips] or "c")), rng.choice("cdefghijklmCDE")
        s, t = (rng.choice(("A", "B", "Main")) for _ in range(2))
        try:
            answer = studio.do(rng.choice(EDITS).format(a=a, b=b, s=s, t=t, n=rng.randrange(8)))
        except UserError as error:
            answer = str(error)
        clips = list(studio.project.timeline.clips())
        assert len({clip.id for clip in clips}) == len(clips)
        assert pruned(studio.project) is studio.project
        yield answer, [clip.but(id=0) for clip in clips]


@pytest.mark.parametrize("seed", range(3))
def test_edits_turn_out_as_if_all_were_looked_up_afresh(monkeypatch, seed):
    remembered, clip_lookup = list(outcomes(seed)), Session.clip_lookup

    def afresh(session):
        session._clip_lookup = None
        return clip_lookup(session)

    monkeypatch.setattr(Session, "clip_lookup", afresh)
    monkeypatch.setattr(clip_positions, "_near_where_seen", lambda timeline, name: None)
    assert remembered == list(outcomes(seed))
    assert any("would hold itself" in answer for answer, _ in remembered)
    assert max(len(clips) for _, clips in remembered) > 5

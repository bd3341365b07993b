"""The timeline's index, which is patched at each edit."""

import itertools
import math
from random import Random

import pytest

from engine.model import splices
from engine.model.arrangement.timeline import AudioContent, Clip, Timeline
from engine.sequencer.clock import BEAT
from engine.sequencer.timeline import span_list
from engine.sequencer.timeline.clip_index import ClipIndex


@pytest.mark.parametrize("count", [3, 700])
def test_a_patched_score_is_the_one_that_would_be_built_and_leaves_the_last_alone(count):
    rng, timeline = Random(count), Timeline()

    def clip(key):
        content = AudioContent("strip", f"{rng.randrange(count)}.wav")
        start, length = rng.randrange(64) / 2, rng.choice((0.25, 1, 4, 40))
        return Clip(key, f"C{key}", content, start, length, mute=rng.random() < 0.2)

    def facts(score, ticks):
        found = [score.sounding(tick) for tick in ticks]
        return score.end, score.paths, [(list(s.leaves.items()), s.until) for s in found]

    clips, score = tuple(map(clip, range(count))), ClipIndex(timeline)
    for key in range(count, count + 40):
        for _ in range(rng.choice((1, 1, 3))):
            index = rng.randrange(len(clips) + 1)
            new = [clip(key * 1000 + rng.randrange(10**9)) for _ in range(rng.randrange(3))]
            clips = splices.spliced(clips, index, *new)
        ticks = [rng.randrange(40 * BEAT) for _ in range(2)]
        last, before = score, facts(score, ticks)
        timeline = timeline.with_sequence(timeline.main.but(clips=clips))
        score = ClipIndex(timeline, last)
        assert facts(score, ticks) == facts(ClipIndex(timeline), ticks)
        assert score.end == round(timeline.main.end * BEAT)
        assert facts(last, ticks) == before
        until = min(score.spares(last, ticks[0]), 99 * BEAT)
        for tick in (ticks[0], until - 1) if until > ticks[0] else ():
            assert score.sounding(tick).leaves == last.sounding(tick).leaves


@pytest.mark.parametrize("seed", range(3))
def test_a_shelf_of_many_pages_answers_as_one_sorted_list_would(monkeypatch, seed):
    monkeypatch.setattr(span_list, "_PAGE", 2)
    rng, spans, paged, ids = Random(seed), [], None, itertools.count()
    for turn in range(200):
        gone = rng.sample(spans, min(len(spans), rng.randrange(2 if turn < 100 else 6)))
        come = [
            span_list.Span(rng.randrange(20), next(ids), 99, None) for _ in range(rng.randrange(3))
        ]
        spans = sorted({*spans, *come} - {*gone})
        paged = span_list.SpanList(paged, gone, come)
        after, until = sorted(rng.randrange(-1, 22) for _ in range(2))
        later = [span for span in spans if span.start > after]
        assert list(paged.starting(after, until)) == [s for s in later if s.start <= until]
        assert paged.next_start(after) == (later[0].start if later else math.inf)
        assert (paged.last_start if paged else None) == (spans[-1].start if spans else None)

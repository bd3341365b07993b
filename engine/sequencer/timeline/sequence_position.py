"""Where a sequence is, when the timeline is at some beat."""

from engine.model.arrangement.timeline import MAIN, SequenceContent, Timeline


def beat_in(timeline: Timeline, key: str, beat: float) -> float | None:
    """The position within a sequence, through the first clips found that place it on that beat.
    Each sequence is searched once, so that the cost does not multiply with nesting."""
    sequences = {sequence.id: sequence for sequence in timeline.sequences}
    pending, seen = [(MAIN, beat)], {MAIN}
    while pending:
        home, here = pending.pop()
        if home == key:
            return here
        for clip in sequences[home].clips:
            if clip.start <= here < clip.start + clip.length and not clip.mute:
                content = clip.content
                if isinstance(content, SequenceContent) and content.sequence not in seen:
                    seen.add(content.sequence)
                    inner, loop = here - clip.start + clip.offset, sequences[content.sequence].loop
                    pending.append((content.sequence, inner % loop if loop else inner))
    return None

"""The patch that Stepdeck and its peers all play, in the units of the juno's parameters."""

RATE = 48000
CHORDS = [range(low, low + 8) for low in range(36, 100, 8)]  # MIDI notes; a chorus to each chord
PITCHES = [pitch for chord in CHORDS for pitch in chord]

SAW, PULSE, SUB, NOISE = 1.0, 0.6, 0.4, 0.1
WIDTH = 0.3
CUTOFF, RESONANCE = 1400, 0.3  # Hz, and 0 to 1
ENVELOPE = 0.3  # of 7 octaves
ATTACK, DECAY, SUSTAIN, RELEASE = 10, 900, 0.6, 350  # ms, but for the level of the sustain

# What the juno fixes, and the peers copy.
SWEEP = 7 * ENVELOPE  # octaves
CHORUS_HZ, CHORUS_DELAY, CHORUS_DEPTH = 0.513, 3.505, 1.845  # Hz, ms, ms
CHORUS_TONE = 9000  # Hz
DRY, WET = 0.75, 0.7
LIMIT, LOOKAHEAD = -6, 1  # dB, ms


def hz(pitch: float) -> float:
    return 440 * 2 ** ((pitch - 69) / 12)

"""The commands from which the release built and saved each file in projects/."""

_BAND = """
strip add Drums; sound add Drums Kick kick; sound add Drums Hat hihat
strip add Synths; sound add Synths Keys juno; sound add Synths Bass neuro
steps Kick x...x...x...x...; steps Hat ..x...x...x...xx; steps Bass x..x..x...x.x...
set step Keys 1 pitches 60,63,67; set step Keys 1 length 6; set step Keys 9 pitches 58,62,65
set step Keys 9 length 7; set sound Bass volume 0.5
"""
_SAMPLER = "strip add Samples; sound add Samples Sample sampler;"
_TIMELINE = f"""{_BAND}
clip add Beat pattern Drums 'Pattern 1' 0 8; clip add Tune pattern Synths 'Pattern 1' 0 8
set project mode timeline
"""
_AUDIO_LOOP = f"""{_BAND}
channel add Voice audio; set channel Voice bars 1; loop record
@4 loop record; @8 loop play; @8.5 scene_add; @8.5 scene_next; @12 loop record
@17 scene_prev; @20.5 set scene Voice 2 level 0.7
"""

PLAIN = {
    "empty": "",
    "band": _BAND,
    "engines": f"""{_BAND} {_SAMPLER}
        sound add Drums Snare snare; sound add Drums Metal bia-clone; sound add Synths Out midi
        steps Snare ....x.......x..x; steps Metal .x....x..x...x..; steps Out x.x.x...
        set sound Sample sample hard.wav; steps Sample x.....x...x.....; set param Out value1 40
        set lock Metal 7 mode liquid; set lock Metal 10 mode metal; set param Out program 5
        set sound Hat pan -0.6; set sound Metal pan 0.4; set project swing 58""",
    "sampler-layers": f"""{_SAMPLER} sound add Samples Turns sampler; sound add Samples Dice sampler
        layer add Sample soft.wav; layer add Sample hard.wav; layer spread Sample velocity
        set layer Sample 1 pan -0.5; set layer Sample 2 tune 3; steps Sample x...x...x...x...
        set step Sample 5 velocity 0.3; set step Sample 9 pitches 48,67,79
        layer add Turns soft.wav; layer add Turns break.wav; layer spread Turns turns
        steps Turns ..x...x...x.....; set param Turns voices mono
        layer add Dice hard.wav; layer add Dice clip.wav; layer spread Dice random
        steps Dice .x...x...x...x.x; set param Dice gated on""",
    "sampler-slices": f"""{_SAMPLER} set sound Sample sample break.wav; sample slice Sample 8 16
        set lock Sample 3 reverse on; set lock Sample 7 tune -5; set lock Sample 11 slice 1
        set step Sample 15 ratchet 3; set project bpm 133""",
    "sampler-loops": f"""{_SAMPLER} set sound Sample sample hard.wav; set param Sample loop on
        set param Sample loop_start 0.1; set param Sample end 0.3; set param Sample crossfade 25
        set param Sample attack 30; set param Sample sustain 0.5; set param Sample release 400
        set param Sample cutoff 900; set param Sample resonance 0.5; set param Sample envelope 0.3
        set step Sample 1 pitches 55,62; set step Sample 1 length 7; set step Sample 11 pitches 70
        set step Sample 11 length 4; set lock Sample 11 reverse on
        set lock Sample 11 filter bandpass""",
    "distortion": f"""{_BAND}
        distortion add Kick hard; distortion add Kick tube; distortion add Hat crush
        distortion add Keys fold; set distortion Keys 1 mix 0.5; distortion add Keys soft
        distortion add Bass rectify; set distortion Bass 1 level -6""",
    "mixer": f"""{_BAND}
        set strip Drums saturation 0.6; set strip Drums compressor 0.7; set strip Drums low 4
        set strip Synths latch on; set strip Synths filter 0.3; set strip Synths mid -5
        set sound Keys high 6; set sound Kick mid 3; set sound Bass low -4; set project glue 0.6
        set project volume 0.9; set strip Drums volume 1""",
    "sends": f"""{_BAND}
        set sound Keys reverb 0.7; set sound Hat delay 0.8; set sound Kick reverb 0.2
        set project reverb_decay 3.5; set project reverb_predelay 40; set project delay_time 1/8t
        set project delay_feedback 0.65; set project delay_width 1""",
    "ducks-and-chokes": f"""{_BAND} sound add Drums Open hihat; set param Open decay 1500
        steps Open x...x....x..x...; set sound Open choke 1; set sound Hat choke 1
        set sound Keys duck_source Kick; set sound Keys duck_amount 0.9
        set sound Keys duck_release 220; set sound Open duck_source Kick""",
    "slides-locks-routes": f"""{_BAND}
        set step Bass 4 note 4; set step Bass 4 slide on; set step Bass 1 length 4
        set step Bass 13 note 7; set step Bass 13 slide on; set sound Bass glide 120
        set step Keys 9 slide on; set step Keys 1 length 9; set lock Keys 9 cutoff 5000
        set lock Kick 5 decay 90; set lock Kick 13 pitch 43; set lock Hat 7 tone 3000
        route add Bass cutoff 0.8 on; route add Hat decay 0.6; set step Bass 7 mod -0.8
        set step Bass 11 mod 0.9; set step Hat 11 mod 1; set step Hat 3 mod -1""",
    "steps": f"""{_BAND} set project seed 7; set project swing 66; set project sync 24
        steps Hat xxxxxxxxxxxxxxxx; set sound Hat direction random; set step Hat 2 chance 40
        set step Hat 5 ratchet 4; set step Hat 5 ramp -0.7; set step Kick 5 nudge -0.3
        set step Kick 9 condition 1:2; set step Kick 13 nudge 0.2; set sound Bass length 7
        set sound Bass speed 3/4; set sound Keys direction ping-pong; set project key F
        set project scale dorian; set step Bass 4 note 5; set project bpm 141.5""",
    "turing": f"""{_BAND} set sound Keys sequencer turing; set turing Keys stability 0.5
        set turing Keys range 19; set sound Hat sequencer turing; set turing Hat stages 5
        set project seed 11""",
    "song": f"""{_BAND}
        sound snapshot Bass Reese; sound snapshot Keys Soft; set sound Bass engine bia-clone
        sound snapshot Bass Metal; set sound Keys engine sampler; set sound Keys sample hard.wav
        sound snapshot Keys Sampled; set sound Keys engine juno; set sound Keys reverb 0.5
        pattern add Drums Busy; pattern switch Drums Busy; steps Kick x..x..x.x..x..x.
        pattern switch Drums 'Pattern 1'; slice add One 1; slice add Two 1; slice add Three 1
        slice cell One Bass Reese; slice cell Two Bass Metal; slice cell Two Keys Sampled
        slice cell Three Bass Reese; slice cell Three Keys Soft; set part Two Drums pattern Busy
        set cell Three Hat mute on; set slice Two bpm 150; set project mode song""",
    "timeline": f"""{_BAND} strip add Audio
        set param Keys cutoff 6000; set sound Keys pan 0.7; sound snapshot Keys Bright
        set sound Keys engine bia-clone; sound snapshot Keys Metal; set sound Keys engine juno
        set sound Keys pan 0; sequence add Melody Keys; note add Melody 0 72 1.5
        note add Melody 1.25 75 2; set sequence Melody loop 3
        clip add Beat pattern Drums 'Pattern 1' 1 9; clip add Tune pattern Synths 'Pattern 1' 0 6
        clip add Lead sequence Melody 4 8; clip add Bright snapshot Keys Bright 2.5 3
        clip add Metal snapshot Keys Metal 7 2; clip add First audio Audio clip.wav 0.5 4
        clip add Second audio Audio break.wav 3.25 auto; set clip First offset 1
        set clip Second gain 0.6; set strip Audio saturation 0.4; set project loop_start 2
        set project loop_end 6; set project mode timeline""",
    "audio-loop": _AUDIO_LOOP,
    "midi-loop": f"""{_BAND} sound add Synths Lead juno; sound add Synths Out midi
        route add Lead cutoff 0.7; channel add Hands midi; loop record
        @0.1 press Lead 72 0.6; @0.5 bend Lead 0.5; @1 bend Lead 0; @1.3 release Lead 72
        @1.6 hit Kick; @2 press Out 50; @2.2 control Lead 1 100; @2.3 control Out 74 30
        @2.6 release Out 50; @3 press Lead 75; @3.5 loop play; @3.9 release Lead 75""",
}


def _automated(target, *values, before=""):
    """The values are at beats 1, 4 and 7 of eight."""
    points = ";".join(f"point add Move {3 * n} {value}" for n, value in enumerate(values))
    return f"{_TIMELINE}; {before}; clip add Move automation '{target}' 1 6.5; {points}"


_ROUTED = """route add Keys cutoff 0.6 on; set step Keys 1 mod 0.2; set step Keys 9 mod -0.05
    set strip Drums mute on; set sound Bass mute on; set param Keys resonance 0.6
    set step Keys 5 pitches 55; set step Keys 5 length 4"""
_MIDI = "sound add Synths Out midi; steps Out x...x..x"

# Each has one automation clip, named Move.
AUTOMATED = {
    "auto-tempo": _automated("project bpm", 120, 170, 90, before="set sound Hat delay 0.5"),
    "auto-master": _automated("project volume", 1, 0.4, 0.8),
    "auto-strip-filter": _automated("strip Synths filter", 0.45, 0.2, 0.7),
    "auto-strip-volume": _automated("strip Synths volume", 0.75, 0.3, 1),
    "auto-strip-mute": _automated("strip Drums mute", "off", "on", "off"),
    "auto-pan": _automated("sound Keys pan", -1, 1, 0),
    "auto-send": _automated("sound Keys reverb", 0.1, 1, 0.3, before="set sound Keys reverb 0.1"),
    "auto-param": _automated("param Keys cutoff", 300, 6000, 800),
    "auto-param-routed": _automated("param Keys cutoff", 200, 3000, 400, before=_ROUTED),
    "auto-param-locked": _automated(
        "param Kick decay", 900, 100, 500, before="set lock Kick 9 decay 1200"
    ),
    "auto-choice": _automated("param Keys chorus", "off", "I+II", "II"),
    "auto-distortion": _automated(
        "distortion Keys 1 drive", 0, 0.8, 0.2, before="distortion add Keys soft"
    ),
    "auto-route": _automated("route Keys cutoff depth", 0, 1, 0.1, before=_ROUTED),
    "auto-turing": _automated(
        "turing Keys range", 0, 24, 5, before="set sound Keys sequencer turing"
    ),
    "auto-midi": _automated("param Out value2", 0, 127, 60, before=_MIDI),
}

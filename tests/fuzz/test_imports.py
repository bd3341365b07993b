"""Damaged MIDI files, audio files and kits are read or refused, and no worse."""

import gzip
import shutil
import tarfile

import numpy as np
import pytest

from engine.model.project import Project
from engine.storage import audio, folders, imports, projects
from tests import measure as m
from tests.fuzz.mutation import BINARY, TEXT, fuzz, require_plain
from tests.recorded import written
from tests.storage.midi import midi_files as mf
from tests.storage.test_audio import holding
from tests.storage.test_kits import SAMPLES, SFZ, XML, packed

SFZ_EXTRAS = """<control> set_cc4=64 label_key38=Snare
#include "part.sfz"
<region> sample=soft.wav key=50 locc4=10 hicc4=90 loop_mode=loop_continuous loop_end=30
cutoff=900 ampeg_decay=0.2 sw_last=c1 sw_default=24 pitch_keytrack=0 amplitude=50
"""


@pytest.fixture
def importing(tmp_path):
    for name in SAMPLES:
        written(tmp_path / "kit" / name, m.sine(440, 0.001))
    (tmp_path / "kit" / "part.sfz").write_text("<group> tune=3")

    def reader(name):
        def read(data):
            project, said = imports.imported(Project(), holding(tmp_path / "kit" / name, data))
            assert projects.decode(projects.encode(project))[0] == project
            for line in said:
                require_plain(line)
            shutil.rmtree(folders.data(), ignore_errors=True)

        return read

    return reader


def test_midi_files(importing):
    conductor = [mf.tempo(0, 100), mf.tempo(960, 140), mf.meta(0, 0x58, b"\3\2\x18\x08")]
    tune = [mf.meta(0, 3, b"Keys"), mf.control(0, 64, 127), *mf.note(0), *mf.note(500, 64, 2000)]
    drums = [mf.sysex(0, "41 10 42 12 40 11 15 02 18 f7"), *mf.hits(36, 0, 60, 480, 970)]
    tracks = b"".join(map(mf.track, (conductor, tune, drums)))
    heads = (
        bytes([0, kind, 0, 3, *division]) for kind, division in ((1, (1, 224)), (2, (231, 40)))
    )
    fuzz(importing("a.mid"), [mf.chunk(b"MThd", head) + tracks for head in heads], BINARY, 200)


def test_hydrogen_kits(importing):
    fuzz(importing("drumkit.xml"), [XML.encode()], TEXT, 150)


def test_sfz_files(importing):
    fuzz(importing("a.sfz"), [(SFZ + SFZ_EXTRAS).encode()], TEXT, 120)


def with_checksums(data):
    """Mends the sums of a tar file's headers, or most damage would stop at them."""
    blocks = [bytearray(data[at : at + 512]) for at in range(0, len(data), 512)]
    for block in (block for block in blocks if block[257:262] == b"ustar"):
        block[148:156] = b"%06o\0 " % (sum(block[:148]) + 256 + sum(block[156:]))
    return b"".join(blocks)


def test_archives(importing, tmp_path):
    sparse = tarfile.TarInfo("k/holes")
    sparse.pax_headers = {"GNU.sparse.map": "0,0", "GNU.sparse.size": "8"}
    members = [("k/drumkit.xml", XML.encode()), ("k/" + "ä" * 60, b"RIFF"), sparse]
    seed = packed(tmp_path / "seed", members, "w").read_bytes().rstrip(b"\0") + bytes(2048)
    read, seeds = importing("a.h2drumkit"), [seed, seed, gzip.compress(seed, mtime=0)]
    fuzz(lambda data: read(with_checksums(data)), seeds, (*BINARY, TEXT[0]), 80)


@pytest.mark.parametrize(
    ("kind", "subtype"),
    [
        *(("WAV", subtype) for subtype in ("PCM_32", "FLOAT", "IMA_ADPCM")),
        *((kind, None) for kind in ("WAVEX", "RF64", "W64", "AIFF", "CAF", "AU", "VOC")),
        *((kind, None) for kind in ("FLAC", "OGG", "MP3")),
    ],
)
def test_audio_files(tmp_path, kind, subtype):
    def read(data):
        frames = audio.read(holding(tmp_path / "a.wav", data), 48000, seconds=1)
        assert frames.shape[1] == 2
        assert np.isfinite(frames).all()

    seed = written(tmp_path / "seed", m.sine(440, 0.001), subtype=subtype, format=kind)
    fuzz(read, [seed.read_bytes()], BINARY, 60)

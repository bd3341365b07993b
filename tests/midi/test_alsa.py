"""What cannot be tried on a real system: ALSA's table, and ports that go as they are listed."""

import rtmidi

from engine.devices.midi.connections import AlsaConnections
from engine.devices.midi.rtmidi_ports import RtMidiPorts

TABLE = """Client  20 : "Keys 49" [Kernel Legacy]
  Port   0 : "Keys 49 MIDI 1" (RWeX) [In/Out]
    Connecting To: 128:0, 129:0[r:0]
  Port   1 : "Keys 49 DAW" (RWeX)
Client 128 : "Stepdeck In" [User]
  Port   0 : "Stepdeck In" (-We-)
    Connected From: 20:0
  Input pool :
Client 129 : "Stepdeck link" [User]
  Port   0 : "in 77" (-We-)
    Connected From: 20:0[r:0]
"""


def test_alsas_connections_are_read_under_rtmidis_names(tmp_path):
    (table := tmp_path / "clients").write_text(TABLE)
    cables = AlsaConnections(table)
    cables.look()
    ours = ["Stepdeck In:Stepdeck In 128:0", "Stepdeck link:in 77 129:0"]
    assert cables.peers("Keys 49:Keys 49 MIDI 1 20:0") == ours
    assert cables.peers("Keys 49:Keys 49 DAW 20:1") == []
    table.unlink()
    cables.look()
    assert cables.peers("Keys 49:Keys 49 MIDI 1 20:0") is None


def test_a_port_that_goes_in_mid_listing_takes_no_other_with_it(monkeypatch):
    answers = [["A", "B", "C"], ["A", "B", "C"], None, ["A", None], ["B", "C"], ["B", "C"]]

    class Client:
        def __init__(self, *arguments):
            pass

        def get_ports(self):
            if (answer := answers.pop(0)) is None:
                raise rtmidi.InvalidPortError("error looking for port name!")
            return answer

    monkeypatch.setattr(rtmidi, "MidiIn", Client)
    ports = RtMidiPorts(lambda port, message: None)
    assert [list(ports.listed()) for _ in range(2)] == [["A", "B", "C"], ["B", "C"]]

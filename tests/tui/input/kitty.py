"""What kitty sends for a key, with all of its protocol's flags on. `test_real_kitty.py` has the
real one."""

from dataclasses import dataclass

# Each key's characters, plain and shifted. Any other character is typed with AltGr.
LAYOUTS = {
    "qwerty": "`~ 1! 2@ 3# 4$ 5% 6^ 7& 8* 9( 0) -_ =+ [{ ]} \\| ;: '\" ,< .> /?",
    "qwertz": "^° 1! 2\" 3§ 4$ 5% 6& 7/ 8( 9) 0= ß? üÜ +* öÖ äÄ #' <> ,; .: -_",
    "azerty": "²² &1 é2 \"3 '4 (5 -6 è7 _8 ç9 à0 )° =+ $£ ù% *µ <> ,? ;. :/ !§",
}
_NAMED = {
    "escape": "27u",
    "enter": "13u",
    "tab": "9u",
    "backspace": "127u",
    "delete": "3~",
    "up": "1A",
    "down": "1B",
    "right": "1C",
    "left": "1D",
    "pageup": "5~",
    "pagedown": "6~",
    "f1": "1P",
    "f2": "1Q",
}
SHIFT, CTRL, CAPS_LOCK, NUM_LOCK = 1, 4, 64, 128
_MODIFIER_KEYS = {SHIFT: 57441, CTRL: 57442, 0: 57453}  # AltGr has no bit
ANSWER = "\x1b[?31u"


@dataclass
class Kitty:
    layout: str = "qwerty"
    locks: int = 0
    with_text: bool = True  # 0.26 leaves out what is not ASCII

    def tap(self, keys):
        return "".join(self.down(key) + self.up(key) for key in keys.split())

    def down(self, key):
        return self._modifier(key, 1) + self._key(key, 1)

    def repeat(self, key):
        return self._key(key, 2)

    def up(self, key):
        """The modifier comes up first."""
        return self._modifier(key, 3) + self._key(key, 3)

    def _parts(self, key):
        """The code, the last letter of the sequence, the text, and the modifier or None."""
        name = key.rpartition("+")[2] or "+"
        bit = {"shift": SHIFT, "ctrl": CTRL}.get(key.partition("+")[0])
        if name in _NAMED:
            return _NAMED[name][:-1], _NAMED[name][-1], "", bit
        name = " " if name == "space" else name
        if bit or name == " ":
            return ord(name), "u", "" if bit else name, bit
        pairs = [*LAYOUTS[self.layout].split(), *(chr(n) + chr(n - 32) for n in range(97, 123))]
        plain, shifted = next((pair for pair in pairs if name in pair), (None, None))
        if plain is None:
            return f"{ord(name)}::113", "u", name, 0
        if self.locks & CAPS_LOCK and plain.upper() == shifted != plain:
            return ord(plain), "u", name, SHIFT if name == plain else None
        return (
            (ord(plain), "u", name, None)
            if name == plain
            else (f"{ord(plain)}:{ord(name)}", "u", name, SHIFT)
        )

    def _modifier(self, key, phase):
        bit = self._parts(key)[3]
        return "" if bit is None else f"\x1b[{_MODIFIER_KEYS[bit]};{1 + self.locks + bit}:{phase}u"

    def _key(self, key, phase):
        code, end, text, bit = self._parts(key)
        bits = self.locks + (bit or 0) * (phase != 3)
        typed = f";{ord(text)}" if text and self.with_text and phase != 3 else ""
        return f"\x1b[{code};{1 + bits}{f':{phase}' * (phase > 1)}{typed}{end}"

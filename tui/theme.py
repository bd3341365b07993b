"""Themes give colours to roles. Pictures name roles, never colours."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import msgspec
from rich.color import ANSI_COLOR_NAMES, Color, blend_rgb
from rich.style import Style
from textual.theme import Theme as TextualTheme

import themes
from engine.model.errors import UserError, quoted, unknown
from engine.model.names import printable
from engine.storage import files, folders
from engine.storage.toml import read_toml

DEFAULT = "amber"
FOR_16_COLOURS = "ansi"

ROLES = {
    "background": "The window",
    "surface": "Dialogs, and the bars at top and bottom",
    "text": "Ordinary text",
    "dim": "Labels and hints",
    "line": "Borders and empty faders",
    "accent": "Steps that are on, and whatever is selected",
    "pad": "Steps that are off",
    "cursor": "The brackets round the cursor",
    "playhead": "The step that is playing",
    "queued": "Whatever waits for a boundary",
    "page": "The current page",
    "good": "Meters, and solo",
    "warning": "The top of a meter, and mute",
    "error": "Refusals, and recording",
}
_TERMINAL_COLOURS = ("default", *(name for name, number in ANSI_COLOR_NAMES.items() if number < 16))
_ATTRIBUTES = ("bold", "underline", "reverse", "strike")


class _File(msgspec.Struct, forbid_unknown_fields=True):
    colours: dict[str, str] = {}
    colors: dict[str, str] = {}
    dark: bool | None = None
    base: str = DEFAULT  # supplies whatever the file leaves out


@dataclass(frozen=True)
class Theme:
    name: str
    dark: bool
    colours: dict[str, str]
    _styles: dict[str, Style] = field(default_factory=dict, compare=False)

    @property
    def blends(self) -> bool:
        """Whether it can show shades between its colours."""
        return all(colour.startswith("#") for colour in self.colours.values())

    def style(self, ink: str) -> Style:
        """An ink is a role, then perhaps `on` and a role, then attributes.

        `glow3` is a role too: three eighths of the way from `pad` to `accent`.
        """
        if ink not in self._styles:
            fore, *rest = ink.split()
            back = rest[1] if rest[:1] == ["on"] else "background"
            attributes = {word: True for word in rest if word in _ATTRIBUTES}
            colours = {"color": self._colour(fore), "bgcolor": self._colour(back)}
            self._styles[ink] = Style(**colours, **attributes)  # type: ignore[arg-type]
        return self._styles[ink]

    def _colour(self, role: str) -> Color:
        if not role.startswith("glow"):
            return Color.parse(self.colours[role])
        if not self.blends:
            return self._colour("accent")
        ends = self._colour("pad").get_truecolor(), self._colour("accent").get_truecolor()
        return Color.from_triplet(blend_rgb(*ends, int(role[4:]) / 8))

    def for_textual(self) -> TextualTheme:
        """The theme for the dialogs, which are made of Textual's own widgets."""
        css = {k: v if v.startswith("#") else f"ansi_{v}" for k, v in self.colours.items()}
        paper, ink = ("ansi_black", "ansi_white") if self.dark else ("ansi_white", "ansi_black")
        variables = {f"deck-{role}": colour for role, colour in css.items()}
        variables |= {"ansi-background": paper, "ansi-foreground": ink}
        variables["deck-paper"] = css["background"] if self.blends else paper
        return TextualTheme(
            name=self.name,
            primary=css["accent"],
            foreground=css["text"],
            background=css["background"],
            surface=css["surface"],
            dark=self.dark,
            ansi=not self.blends,
            variables=variables,
        )


def load_themes() -> tuple[dict[str, Theme], list[str]]:
    """The built-in themes and the user's, and a message for each file that was skipped."""
    found: dict[str, Theme] = {}
    faults = []
    built_in = sorted(Path(themes.__file__).parent.glob("*.toml"), key=lambda p: p.stem != DEFAULT)
    own = sorted((folders.config() / "themes").glob("*.[tT][oO][mM][lL]"))
    for path in (built_in[0], *sorted(built_in[1:]), *own):
        try:
            with files.about(path, "use the theme"):
                theme = _read(path, found)
            found[theme.name] = theme
        except UserError as error:
            faults.append(str(error))
    return found, faults


def _read(path: Path, known: dict[str, Theme]) -> Theme:
    file = read_toml(path, _File)
    colours = {
        role: colour.strip().lower() for role, colour in (file.colors | file.colours).items()
    }
    if not colours:
        raise UserError("it has no [colours] table")
    for role, colour in colours.items():
        if role not in ROLES:
            raise unknown("colour role", role, ROLES)
        if not (re.fullmatch(r"#[0-9a-f]{6}", colour) or colour in _TERMINAL_COLOURS):
            raise UserError(f"{role} must be like #ffb02e or bright_red, not {quoted(colour)}")
    base = known.get(file.base.lower())
    if known and not base:
        raise unknown("theme", file.base, known)
    dark = file.dark if file.dark is not None else base is None or base.dark
    return Theme(printable(path.stem.lower()), dark, (base.colours if base else {}) | colours)

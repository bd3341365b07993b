"""Themes, key maps and the config file."""

import pytest
from rich.color import Color

from engine.storage import folders
from tui.actions.registry import ACTIONS, always, listed
from tui.config import load_config
from tui.keymap import built_in_keymaps, load_keymap
from tui.theme import ROLES, load_themes


def write(name, text, encoding="utf-8"):
    path = folders.config() / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding)


def contrast(one, other):
    def luminance(colour):
        channels = [
            ((c + 0.055) / 1.055) ** 2.4 for c in Color.parse(colour).get_truecolor().normalized
        ]
        return 0.2126 * channels[0] + 0.7152 * channels[1] + 0.0722 * channels[2] + 0.05

    return max(luminance(one) / luminance(other), luminance(other) / luminance(one))


def test_the_built_in_themes_are_whole_and_readable():
    themes, faults = load_themes()
    assert (len(themes) >= 5, faults, next(iter(themes))) == (True, [], "amber")
    assert (themes["paper"].dark, themes["ansi"].blends) == (False, False)
    for theme in themes.values():
        assert set(theme.colours) == set(ROLES)
        for role in set(ROLES) - {"background", "surface", "line", "pad"} if theme.blends else ():
            least = 6.5 if theme.name == "contrast" else 4.4
            assert contrast(theme.colours[role], theme.colours["background"]) > least, (theme, role)


async def test_a_theme_is_previewed_live_and_remembered_only_if_kept(opened):
    async with opened() as deck:
        assert deck.app.look.theme.name == "amber"
        await deck.press("C down")
        assert deck.app.look.theme.name == "ansi"
        await deck.press("escape")
        assert deck.app.look.theme.name == "amber"
        await deck.press("C p a p enter")
        await deck.screen()
        assert deck.app.screen.get_style_at(1, 20).bgcolor.name == "#faf6ec"
    async with opened() as deck:
        assert deck.app.look.theme.name == "paper"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_user_theme_takes_the_rest_from_its_base(encoding):
    write("themes/Mine.TOML", 'base = "Paper"\r\n[Colors]\r\nAccent = "#FF00AA"\r\n', encoding)
    themes, faults = load_themes()
    assert faults == []
    assert themes["mine"].colours == themes["paper"].colours | {"accent": "#ff00aa"}
    assert not themes["mine"].dark


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[colours]\naccent = "orangey"', "accent must be"),
        ('[colours]\nacent = "#ffffff"', "did you mean 'accent'"),
        ("[colours]\naccent = #ffffff", "line 2"),
        ("[colours]\naccent = 3", "expected str"),
        ('base = "nope"\n[colours]\ntext = "red"', "no theme named"),
        ("", "no [colours]"),
    ],
)
def test_a_bad_theme_is_named_and_skipped(text, cause):
    write("themes/bad.toml", text)
    themes, (fault,) = load_themes()
    assert "bad" not in themes
    assert "bad.toml" in fault
    assert cause in fault


async def test_the_app_starts_and_says_what_it_skipped(opened):
    write("themes/bad.toml", "[")
    write("keys.toml", '[keys]\nfly = "f"')
    write("config.toml", "keymap = 3")
    write("theme", "gone")
    async with opened(size=(200, 30)) as deck:
        screen = await deck.shows("bad.toml")
        assert "no action named 'fly'" in screen
        assert "config.toml" in screen


async def test_user_keys_take_over_and_the_footer_follows(opened):
    write("keys.toml", '[keys]\nsolo = "m"\nplay = ["F5", "g"]')
    async with opened() as deck:
        await deck.shows("f5 Play")
        await deck.press("m g")
        assert (deck.project.strips[0].solo, deck.project.strips[0].mute) == (True, False)
        assert deck.run("status")["playing"]


async def test_the_azerty_pads_lie_where_the_qwerty_ones_do(opened):
    write("config.toml", 'keymap = "AZERTY"')
    assert load_config()[1] == []
    async with opened() as deck:
        await deck.press("tab q é a q w")
        assert deck.track("Hat").triggers() == [2, 5, 9, 13]


@pytest.mark.parametrize("name", built_in_keymaps())
def test_every_action_has_a_key_and_no_key_hides_another(name):
    keymap, faults = load_keymap(name, ACTIONS)
    assert faults == []
    assert [action.id for action in listed() if not keymap.bindings.get(action.id)] == []
    for bound in keymap.bindings.values():
        for keys in bound:
            assert not any(key.startswith(("alt+", "ctrl+shift")) for key in keys)
            assert len(keys) == 2 or not keymap.after(keys[0])
            assert all(ACTIONS[hider].when is not always for hider in keymap.actions(keys)[:-1])
    assert len(set(keymap.piano + keymap.octaves)) == len(keymap.piano + keymap.octaves)

"""The built-in themes, as data. `tui.theme` reads them."""

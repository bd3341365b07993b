"""Pictures: functions that paint a piece of state, and the widget that shows them."""

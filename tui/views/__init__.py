"""The views that fill the window. They lay pictures out and know where the cursor is."""

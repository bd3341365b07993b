"""Pad controllers with lights. A profile says how one speaks; the pages are the same on all."""

"""Files: projects, recovery, snapshots, presets and audio."""

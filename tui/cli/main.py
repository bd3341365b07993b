"""The `stepdeck` program. It imports little until Ctrl+C can end it quietly."""

import sys

_INTERRUPTED = 130


def main() -> int:
    try:
        from engine.rig import interrupt

        with interrupt.watched():
            from tui.cli.dispatch import run

            return run(sys.argv[1:])
    except KeyboardInterrupt:
        return _INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())

"""Progress on stderr: a bar on a terminal, and nothing but a line elsewhere."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def progress_bar(label: str, *, announce: bool = False) -> Iterator[Callable[[float], None]]:
    """Nothing is shown until progress is first reported."""
    with ExitStack() as stack:
        update: Callable[[float], None] | None = None

        def report(done: float) -> None:
            nonlocal update
            update = update or _start(stack, label, announce)
            update(done)

        yield report


def _start(stack: ExitStack, label: str, announce: bool) -> Callable[[float], None]:
    if not sys.stderr.isatty():
        if announce:
            print(f"{label}...", file=sys.stderr)
        return lambda done: None
    from rich.console import Console
    from rich.progress import Progress

    bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
    task = bar.add_task(label, total=1)
    return lambda done: bar.update(task, completed=done)

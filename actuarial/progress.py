"""Progress through long work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Report: TypeAlias = Callable[[int, int], object]
"""Called with how much is done, and how much there is."""
Progress: TypeAlias = Report | bool | None


@contextmanager
def reporting(progress: Progress, label: str) -> Iterator[Report]:
    """The caller's own function, or for True a bar, drawn only on a terminal or in a notebook."""
    if callable(progress):
        yield progress
    elif not progress:
        yield lambda done, total: None
    else:
        from rich.console import Console
        from rich.progress import Progress as Bar

        console = Console(stderr=True)
        hidden = not (console.is_terminal or console.is_jupyter)
        with Bar(console=console, transient=True, disable=hidden) as bar:
            task = bar.add_task(label, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)

"""The progress bar of sweeps, runs in space and fits."""

from typing import Any


def progress_bar(total: int, unit: str, shown: bool = True) -> Any:
    """A bar that appears once the work has taken three seconds, and goes when it is closed."""
    from tqdm.auto import tqdm  # not before now: in a notebook it loads the widgets

    quiet = {} if shown else {"disable": True}  # otherwise TQDM_DISABLE has its say
    return tqdm(total=total, unit=unit, delay=3, leave=False, **quiet)

"""The integrators of a single run, and which of them this machine has.

A flow goes to `taylor`, the fast engine, which needs the optional package heyoka; or to `lsoda`,
the portable engine, which needs only scipy. A map goes to `generations`.
"""

import os

from . import taylor

ENGINES = ("heyoka", "portable")


def available_engines() -> tuple[str, ...]:
    """The values of `engine=` that work on this machine.

    >>> "portable" in pp.available_engines()
    True
    """
    return ENGINES if taylor.heyoka else ("portable",)


def tries_heyoka(engine: str | None) -> bool:
    """Whether this choice gives heyoka the first try; an error if there is no such engine here."""
    choice = engine or os.environ.get("PREDPREY_ENGINE") or "auto"
    if choice not in ("auto", *ENGINES):
        raise ValueError(f"There is no engine {choice!r}; choose 'heyoka' or 'portable'.")
    if choice == "heyoka" and not taylor.heyoka:
        raise ValueError("heyoka is not installed here; leave out engine=, or choose 'portable'.")
    return choice != "portable" and taylor.heyoka is not None

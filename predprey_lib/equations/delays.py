"""`past`, with which a rate can depend on an earlier population. The package `delay` follows it."""

from typing import Any

import sympy as sp


class past(sp.Function):
    """`past(x, tau)` is the population x as it was a time tau ago, for use in a Flow.

    The delay is a number or an expression in parameters. Before time 0, each population stands
    at its start. `simulate`, `equilibria`, `bifurcations` and `explore` follow a delay; a call
    that cannot do so raises a ValueError.

    >>> x, r = sp.symbols("x r")
    >>> late = pp.Flow({x: r*x*(1 - pp.past(x, 1))})
    >>> round(late.simulate({r: 1.8}, {x: 0.5}, t=20).end["x"], 7)
    0.2053006
    """

    @classmethod
    def eval(cls, x: sp.Expr, delay: sp.Expr) -> sp.Expr | None:
        if delay.is_number and not (delay.is_real and delay >= 0):
            raise ValueError(f"A delay must be zero or more, and finite, not {delay}.")
        return x if delay.is_zero else None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        x, delay = self.args
        name = printer.parenthesize(x, sp.printing.precedence.PRECEDENCE["Pow"])
        lag = printer.parenthesize(delay, sp.printing.precedence.PRECEDENCE["Add"])
        return rf"{name}{{\left(t - {lag}\right)}}" + (f"^{{{exp}}}" if exp else "")

"""Print a model's sympy expressions as JavaScript, so that no model is written twice."""

from typing import Any

import sympy as sp
from sympy.printing.codeprinter import PrintMethodNotImplementedError
from sympy.printing.jscode import JavascriptCodePrinter

from ..analysis.newton import magnitude
from ..delay.systems import Delays
from ..equations.safe_forms import derivative, tamed
from ..equations.system import System


class _Printer(JavascriptCodePrinter):
    """Prints the safe symbols x0, p0, ... as x[0], p[0], ..., and doubles in full."""

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return f"{symbol.name[0]}[{symbol.name[1:]}]"

    def _print_Float(self, number: sp.Expr) -> str:
        return repr(float(number))

    _print_NumberSymbol = _print_Float

    def _print_Pow(self, power: sp.Pow) -> str:
        if power.exp in (2, 3):  # far quicker than Math.pow
            return "(" + "*".join([f"({self._print(power.base)})"] * int(power.exp)) + ")"
        return f"({super()._print_Pow(power)})"

    def _print_Piecewise(self, cases: sp.Piecewise) -> str:
        branches = "".join(
            f"{self._print(when)} ? {self._print(then)} : " for then, when in cases.args
        )
        return f"({branches}NaN)"

    def _print_BooleanTrue(self, _: object) -> str:
        return "true"

    def _print_AppliedUndef(self, ramp: sp.Function) -> str:
        # The only one is the `mix` with which System smooths a jump.
        mix = "((w, a, b) => w >= 1 ? a : w <= 0 ? b : b + w*(a - b))"
        return f"{mix}({', '.join(map(self._print, ramp.args))})"

    def _print_Heaviside(self, step: sp.Heaviside) -> str:
        return f"((1 + Math.sign({self._print(step.args[0])}))/2)"


def expression(value: Any) -> str:
    """One expression in a System's symbols, as JavaScript."""
    more = {"log1p": "Math.log1p", "expm1": "Math.expm1"}
    try:
        return _Printer({"strict": True, "user_functions": more}).doprint(value)
    except PrintMethodNotImplementedError:
        functions = sorted({call.func.__name__ for call in value.atoms(sp.Function)})
        raise ValueError(
            f"A browser cannot compute all of: {', '.join(functions)}. To explore the model, "
            "write it with powers, exp, log, trigonometric functions, Abs, Min, Max and Piecewise."
        ) from None


def functions(system: System) -> dict[str, list[str]]:
    """The lists of expressions that place and classify equilibria; matrices go row after row."""
    # With its denominators cleared, a balance has no poles to lead Newton's method astray.
    balances = [balance.as_numer_denom()[0] for balance in system.balances]
    lists = {
        "rates": system.accurate_rates,
        "denominators": system.denominators,
        "jacobian": system.safe_jacobian,
        "jacobianSize": map(magnitude, system.safe_jacobian),
        "balance": balances,
        "balanceSize": map(magnitude, balances),
        "balanceJacobian": [tamed(derivative(f, x)) for f in balances for x in system.states],
    }
    return {name: list(map(expression, entries)) for name, entries in lists.items()}


def motion(system: System, delays: Delays | None) -> dict[str, list[str]]:
    """The lists that a run needs. Past populations follow the parameters, in `p`."""
    lists = {"working": system.ramped_rates, "landmarks": system.landmarks}
    if delays:
        lists["delays"] = tuple(length for _, length in delays.lags)
        lists["presentSlopes"] = tuple(system.safe_jacobian)
        lists["pastSlopes"] = tuple(map(tamed, delays.slopes))
    return {name: list(map(expression, entries)) for name, entries in lists.items()}

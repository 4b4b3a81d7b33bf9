"""Turns what a user gives as a measure (text, function or object) into a `Measure`."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..data.errors import InputError
from .component import Option
from .measure import Measure
from .registry import registry

if TYPE_CHECKING:
    from ..data.decomposition import Decomposition

MAX_NESTING = Option("max-nesting", 50, "How deep the brackets of a measure may nest.")

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[^\W\d]\w*|\S")


class FunctionMeasure(Measure):
    """A plain function as a measure."""

    def __init__(self, function: Callable[[Decomposition], float]) -> None:
        self._function = function
        self.name = getattr(function, "__name__", "custom").replace("<lambda>", "custom")
        self.__doc__ = function.__doc__
        # Searches and stored results know a measure by its name, so another's is not borrowed.
        namesake = registry().find(Measure, self.name)
        if namesake and namesake.score is not function:
            self.name = f"custom_{self.name}"

    def score(self, decomposition: Decomposition) -> float:
        return self._function(decomposition)


def default_measure() -> Measure:
    """The measure that a problem has when neither the user nor the method names one."""
    return registry().any(Measure)


def measure_from(
    measure: str | Callable[[Decomposition], float], *, max_nesting: int = MAX_NESTING.default
) -> Measure:
    """A measure from its name, a mixture such as "0.9*a + 0.1*b", or a function."""
    if isinstance(measure, str):
        measure = _Parser(measure, max_nesting).parse()
    if not callable(measure):
        raise InputError(f"A measure is a name, a mixture or a function, not {measure!r}.")
    if not isinstance(measure, Measure):
        return FunctionMeasure(measure)
    measure.terms()  # refuses weights that add up to nothing
    return measure


class _Parser:
    """sum = product {"+" product}; product = factor {("*" | "/") factor}."""

    def __init__(self, text: str, max_nesting: int) -> None:
        self._text = text if len(text) < 80 else text[:77] + "..."
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]
        self._max_nesting = max_nesting

    def parse(self) -> Measure:
        try:
            value = self._sum(0)
        except RecursionError:
            raise self._error("its brackets nest deeper than Python's stack allows") from None
        if self._tokens[-1]:
            raise self._error(f"{self._tokens[-1]!r} is out of place")
        if not isinstance(value, Measure):
            raise self._error("it names no measure")
        return value

    def _error(self, cause: str) -> InputError:
        return InputError(
            f"Cannot read the measure {self._text!r}: {cause}. "
            "Write a name, or a sum such as '0.9*NAME + 0.1*OTHER'."
        )

    def _sum(self, depth: int) -> Measure | float:
        total = self._product(depth)
        while self._tokens[-1] == "+":
            self._tokens.pop()
            term = self._product(depth)
            if not (isinstance(total, Measure) and isinstance(term, Measure)):
                raise self._error("each term of a sum needs a measure")
            total = total + term
        return total

    def _product(self, depth: int) -> Measure | float:
        value = self._factor(depth)
        while self._tokens[-1] in ("*", "/"):
            divide = self._tokens.pop() == "/"
            factor = self._factor(depth)
            if not isinstance(factor, Measure):
                if divide and factor == 0:
                    raise self._error("it divides by zero")
                value = value / factor if divide else value * factor
            elif divide or isinstance(value, Measure):
                raise self._error("a measure can only be multiplied or divided by a number")
            else:
                value = factor * value
        return value

    def _factor(self, depth: int) -> Measure | float:
        token = self._tokens.pop()
        if token == "(":
            if depth >= self._max_nesting:
                raise self._error(
                    f"its brackets nest more than {self._max_nesting} deep "
                    f"(--option {MAX_NESTING.name}=N raises the limit)"
                )
            value = self._sum(depth + 1)
            if self._tokens.pop() != ")":
                raise self._error("a bracket is not closed")
            return value
        if re.fullmatch(_NUMBER, token):
            return float(token)
        if token.isidentifier():
            return registry().get(Measure, token)
        raise self._error(f"{token!r} is out of place" if token else "it ends too early")

"""Arithmetic on named parameters. The text is parsed here and never run as Python.

Python's own parser would refuse `lambda`, the commonest name for a failure rate.
"""

import functools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from onstream.inputs import limits
from onstream.inputs.errors import listed, quoted, suggestion

NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(rf"\s*((?:[0-9]++\.?[0-9]*+|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME.pattern}|\*\*|\S)")
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_FUNCTIONS: dict[str, np.ufunc] = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "min": np.minimum, "max": np.maximum}


@dataclass(frozen=True)
class Expression:
    """Steps in postfix order: a number, a name, or a function of the values before it."""

    text: str
    steps: tuple[float | str | np.ufunc, ...]

    def value(self, parameters: Mapping[str, Any], *, underflow: bool = True) -> Any:
        """The value, or an array of values where a parameter is an array. Raises ValueError.

        `underflow` lets a step that is too small for a float count as 0.
        """
        stack: list[Any] = []
        try:
            with np.errstate(all="raise", under="ignore" if underflow else "raise"):
                for step in self.steps:
                    if isinstance(step, np.ufunc):
                        stack[-step.nin :] = [step(*stack[-step.nin :])]
                    elif not isinstance(step, str):
                        stack.append(step)
                    elif step in parameters:
                        stack.append(parameters[step])
                    else:
                        fix = suggestion(step, parameters) if parameters else 'Define it under "parameters".'
                        raise ValueError(f"{quoted(step)} is neither a number nor a parameter. {fix}")
        except FloatingPointError as error:
            reason = str(error).split(" encountered")[0]
            raise ValueError(f"{quoted(self.text)} has no value ({reason}). Check its numbers and exponents.") from None
        return stack[0]

    @property
    def names(self) -> list[str]:
        return [step for step in self.steps if isinstance(step, str)]


@functools.lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """Parse + - * / ** (or ^), brackets, and exp, log, sqrt, min and max. Raises ValueError."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ValueError(f"the value is longer than the limit of {limits.EXPRESSION_LENGTH} characters. Shorten it.")
    parser = _Parser(text)
    parser.sum()
    parser.expect("")
    return Expression(text, tuple(parser.steps))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.ahead = ["", *reversed(_TOKEN.findall(text.replace("−", "-").replace("×", "*")))]
        self.steps: list[float | str | np.ufunc] = []
        self.depth = 0

    def take(self, *tokens: str) -> str | None:
        return self.ahead.pop() if self.ahead[-1] in tokens else None

    def expect(self, token: str) -> None:
        if self.take(token) is None:
            raise self.unexpected()

    def unexpected(self) -> ValueError:
        found = f"{quoted(self.ahead[-1])} is out of place" if self.ahead[-1] else "it ends too soon"
        return ValueError(f"{quoted(self.text)} is not a number or arithmetic: {found}. Use + - * / ** and brackets.")

    def chain(self, operand: Callable[[], None], *operators: str) -> None:
        operand()
        while operator := self.take(*operators):
            operand()
            self.steps.append(_OPERATORS[operator])

    def sum(self) -> None:
        self.chain(lambda: self.chain(self.signed_power, "*", "/"), "+", "-")

    def signed_power(self) -> None:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise ValueError(f"the arithmetic is nested deeper than the limit of {limits.EXPRESSION_DEPTH}. Split it.")
        if sign := self.take("+", "-"):
            self.signed_power()
            self.steps.append(np.negative if sign == "-" else np.positive)
        else:
            self.atom()
            if self.take("%"):
                self.steps += [100.0, np.divide]
            if self.take("**", "^"):
                self.signed_power()
                self.steps.append(np.power)
        self.depth -= 1

    def atom(self) -> None:
        token = self.ahead[-1]
        if self.take("("):
            self.sum()
            self.expect(")")
        elif re.match(r"\.?[0-9]", token):
            self.steps.append(literal(self.ahead.pop()))
        elif NAME.fullmatch(token):
            self.ahead.pop()
            if self.take("("):
                self.call(token)
            else:
                self.steps.append(token)
        else:
            raise self.unexpected()

    def call(self, name: str) -> None:
        if name not in _FUNCTIONS:
            raise ValueError(f"{quoted(name)} is not a known function. Use {listed(_FUNCTIONS, 'or')}.")
        function = _FUNCTIONS[name]
        self.sum()
        if function.nin == 1:
            self.steps.append(function)
        while function.nin == 2 and self.take(","):
            self.sum()
            self.steps.append(function)
        self.expect(")")


def literal(digits: str) -> float:
    """A written number, refused where a float would silently turn it into zero or infinity."""
    value = float(digits)
    if math.isinf(value) or (value == 0 and re.search("[1-9]", digits.lower().partition("e")[0])):
        raise ValueError(f"the exponent of {quoted(digits)} is past the limit. Check it.")
    return value


def names_in(text: str) -> list[str]:
    """The names that a value uses, leaving out a word that follows an operand, since that is a unit."""
    tokens = _TOKEN.findall(text[: limits.EXPRESSION_LENGTH])
    return [
        token
        for before, token in zip(["(", *tokens], tokens, strict=False)
        if NAME.fullmatch(token) and before in ("(", ",", "**", "^", "−", "×", *_OPERATORS)
    ]

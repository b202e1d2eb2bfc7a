"""Flags that take a whole number."""

import re
from decimal import Decimal, InvalidOperation
from typing import Any

import typer

# Thousands in one country, and decimals in another.
_AMBIGUOUS = re.compile(r"[+-]?\d+([.,]\d{3})+")
_MOST_DIGITS = 100  # so that 1e999999999 is not written out


def whole_option(help: str, *flags: str) -> Any:
    return typer.Option(*flags, parser=_parse, metavar="INTEGER", help=help)


def dimension_in(text: str) -> int | str:
    if text.strip().lower() == "any":
        return "any"
    try:
        return _parse(text)
    except typer.BadParameter as error:
        raise typer.BadParameter(error.message, param_hint="'--dimension'") from None


def _parse(value: str | int) -> int:
    text = str(value).strip().replace("−", "-")
    if _AMBIGUOUS.fullmatch(text):
        raise typer.BadParameter(
            f"{text} is ambiguous: write {re.sub('[.,]', '', text)} if it has a thousands "
            "separator, and no decimals otherwise."
        )
    try:
        number = Decimal(text)  # A float would round a long seed.
        if number.is_finite() and number.adjusted() < _MOST_DIGITS and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise typer.BadParameter(f"{text!r:.80} is no whole number, such as 5000, 5_000 or 5e3.")

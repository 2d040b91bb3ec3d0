"""Writes numbers as checks, reports and figures show them."""

import numpy as np

from simnet.network.arrays import Array

# A share below this is written in scientific notation instead of as a percentage.
_MIN_PERCENTAGE = 1e-6


def format_number(value: float) -> str:
    """A number with its thousands marked: whole if it is whole or at least 1,000, else to four significant digits.

    >>> format_number(12345.6), format_number(1 / 3)
    ('12,346', '0.3333')
    """
    if value == int(value) or abs(value) >= 1000:
        return f"{float(value):,.0f}"
    return f"{float(value):.4g}"


def format_percent(share: float) -> str:
    """A share as a percentage to three significant digits, or in scientific notation if it is tiny.

    >>> format_percent(0.1234), format_percent(1.4e-5), format_percent(1.4e-7)
    ('12.3%', '0.0014%', '1.40e-07')
    """
    if share == 0 or share >= _MIN_PERCENTAGE:
        return f"{100 * share:.3g}%"
    return f"{share:.2e}"


def format_percent_range(low: float, high: float) -> str:
    """A range of shares, with both ends in the same notation.

    >>> format_percent_range(8.47e-7, 0.117)
    '0.0000847% to 11.7%'
    """
    if 0 < low < _MIN_PERCENTAGE <= high:
        return f"{np.format_float_positional(100 * low, 3, fractional=False)}% to {format_percent(high)}"
    return f"{format_percent(low)} to {format_percent(high)}"


def format_range(values: Array) -> str:
    """The least and the greatest of the values, or one number if the two would read the same."""
    low, high = format_number(values.min()), format_number(values.max())
    return low if low == high else f"{low} to {high}"

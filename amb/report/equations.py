"""The models of the components as equations, with each polynomial in factors."""

import textwrap
from collections import Counter

import numpy as np

from amb.algebra.polynomials import differences, impulse_response, inverse_roots, seasonal_sum
from amb.algebra.spectrum import Spectrum
from amb.components.canonical import ComponentModels
from amb.report import words
from amb.support.types import Array

WIDTH = 100
# The letters of Kaiser and Maravall (1999), who have no transitory.
LETTERS = {
    "trend_cycle": "p",
    "trend": "m",
    "cycle": "c",
    "seasonal": "s",
    "transitory": "v",
    "irregular": "u",
    "adjusted": "n",
}
RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
EXACT = 1e-9  # the remainder below which a polynomial is taken to divide another


def equations(models: ComponentModels) -> str:
    """Return the series' model, and under it the equation and the innovation variance of each component."""
    period = models.model.period or 1
    lamb = "" if models.lamb is None else f", and λ = {models.lamb:,.7g}"
    lines = [f"Components of {models.model}{lamb}", ""]
    for name, letter in LETTERS.items():
        spectrum = getattr(models, name)
        if spectrum is not None:
            lines.append(_equation(words.component_name(name), letter, spectrum, period))
    lines += ["", "Each e is a white noise of its own, with V times the variance of the series' innovations."]
    if any("S(B)" in line for line in lines):
        lines.append(f"S(B) is the sum of {period:g} successive values.")
    return "\n".join(lines)


def _equation(name: str, letter: str, spectrum: Spectrum, period: float) -> str:
    left = [*factors(spectrum.ar, period), letter]
    right = [*factors(spectrum.ma, period), "e,"]
    terms = [*left, "=", *right, f"V = {spectrum.variance:.4g}"]
    # Lines break between factors, never inside one.
    tied = " ".join(term.replace(" ", "\0") for term in terms)
    label = f"  {name:<17}"
    text = textwrap.fill(tied, WIDTH, initial_indent=label, subsequent_indent=" " * len(label), break_on_hyphens=False)
    return text.replace("\0", " ")


def factors(polynomial: Array, period: float = 1) -> list[str]:
    """Format the factors of a lag polynomial: its unit roots, then one for each real root or complex pair.

    >>> factors(np.array([1.0, -2.5, 2.0, -0.5]))
    ['(1 - B)²', '(1 - 0.5B)']
    """
    # Root finding would blur the repeated unit roots, so they are divided out first.
    known = {"(1 - B)": differences(1), "S(B)": seasonal_sum(period), "(1 + B)": np.ones(2)}
    powers: Counter[str] = Counter()
    for name, divisor in known.items():
        while len(divisor) > 1:
            quotient = _divided(polynomial, divisor)
            if quotient is None:
                break
            powers[name] += 1
            polynomial = quotient
    for root in sorted(inverse_roots(polynomial), key=lambda root: abs(np.angle(root))):
        if root.imag > 0:
            powers[_spelled(-2 * root.real, abs(root) ** 2)] += 1
        elif root.imag == 0:
            powers[_spelled(-root.real)] += 1
    del powers["(1)"]  # roots that round to zero
    return [name if power == 1 else name + str(power).translate(RAISED) for name, power in powers.items()]


def _divided(polynomial: Array, divisor: Array) -> Array | None:
    """Return the quotient, or None if the division leaves a remainder."""
    size = len(polynomial) - len(divisor) + 1
    series = impulse_response(polynomial, divisor, len(polynomial))
    return series[:size] if size > 0 and np.abs(series[size:]).max() < EXACT else None


def _spelled(*coefficients: float) -> str:
    """Format 1 + c₁B + c₂B². It gets more than four decimals where fewer would show a unit root that is not there."""
    at_one = abs(1 + sum(coefficients))
    decimals = int(np.clip(1 - np.floor(np.log10(at_one or 1.0)), 4, 9))
    text = "(1"
    for value, power in zip(coefficients, ("B", "B²"), strict=False):
        size = np.format_float_positional(abs(value), decimals, trim="-")
        if size != "0":
            text += f" {'-' if value < 0 else '+'} {'' if size == '1' else size}{power}"
    return text + ")"

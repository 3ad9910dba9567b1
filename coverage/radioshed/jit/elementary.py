"""Logarithm, exponential and friends in plain arithmetic, for use inside kernels.

A call into the C library keeps a loop from using vector instructions, and the models spend
most of their time in such calls. These are power series after range reduction, accurate to
about 1e-14 relative, and give the same bits in a vector lane as alone.
"""

import math
from typing import Any

from radioshed.jit.compiled import formula, intrinsic, types

LN_10 = math.log(10.0)
_LN_2 = math.log(2.0)
_MANTISSA_BITS = 52
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_BITS_OF_ROUNDER = 0x4338000000000000
_ATANH_SERIES = tuple(1.0 / (2 * k + 1) for k in range(9))
_EXP_SERIES = tuple(1.0 / math.factorial(k) for k in range(12))
_ATAN_SERIES = tuple((-1.0) ** k / (2 * k + 1) for k in range(17))
_SINE_SERIES = tuple((-1.0) ** k / math.factorial(2 * k + 1) for k in range(10))


def _reinterpretation(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    return intrinsic(lambda _, value: (target(source), generate))


_bits_of = _reinterpretation(types.float64, types.int64)
_float_of = _reinterpretation(types.int64, types.float64)


@intrinsic
def _series(_: Any, x: Any, coefficients: Any) -> Any:
    """The sum of coefficients[k] x^k, paired up (Estrin) so that its steps overlap."""

    def generate(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        power = arguments[0]
        terms = [builder.extract_value(arguments[1], k) for k in range(coefficients.count)]
        fused = ("contract",)
        while len(terms) > 1:
            paired = [
                builder.fadd(low, builder.fmul(high, power, flags=fused), flags=fused)
                for low, high in zip(terms[::2], terms[1::2], strict=False)
            ]
            terms = paired + terms[2 * len(paired) :]
            power = builder.fmul(power, power)
        return terms[0]

    return types.float64(types.float64, coefficients), generate


@formula
def log(x: float) -> float:
    """The natural logarithm of a finite number: -inf at 0, NaN below."""
    bits = _bits_of(x)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    mantissa = _float_of(bits - (exponent << _MANTISSA_BITS))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    octaves = _float_of(_BITS_OF_ROUNDER + exponent) - _ROUNDER
    result = octaves * _LN_2 + 2.0 * ratio * _series(ratio * ratio, _ATANH_SERIES)
    outside = -math.inf if x == 0.0 else math.nan
    return result if x > 0.0 else outside


@formula
def log10(x: float) -> float:
    """The common logarithm."""
    return log(x) * (1.0 / LN_10)


@formula
def exp(x: float) -> float:
    """The exponential; its argument is held within ±300, so products of two stay normal."""
    held = -300.0 if x < -300.0 else (300.0 if x > 300.0 else x)
    shifted = held * (1.0 / _LN_2) + _ROUNDER
    scale = _float_of((_bits_of(shifted) + 1023) << _MANTISSA_BITS)
    return scale * _series(held - (shifted - _ROUNDER) * _LN_2, _EXP_SERIES)


@formula
def power(base: float, exponent: float) -> float:
    """`base ** exponent` for a base that is not negative and an exponent that is not 0."""
    return exp(exponent * log(base))


@formula
def tanh(x: float) -> float:
    """The hyperbolic tangent."""
    return 1.0 - 2.0 / (1.0 + exp(2.0 * x))


@formula
def atan2(y: float, x: float) -> float:
    """The angle of the point (x, y), from -π to π; 0 at the origin."""
    across, along = abs(y), abs(x)
    small, large = min(across, along), max(across, along)
    folded = small > (math.sqrt(2.0) - 1.0) * large
    ratio = (small - large if folded else small) / (small + large if folded else large)
    angle = ratio * _series(ratio * ratio, _ATAN_SERIES) + (math.pi / 4.0 if folded else 0.0)
    angle = math.pi / 2.0 - angle if across > along else angle
    angle = math.pi - angle if x < 0.0 else angle
    return 0.0 if large == 0.0 else math.copysign(angle, y)


@formula
def asin(x: float) -> float:
    """The arc sine; an argument that rounding took past ±1 counts as ±1."""
    return atan2(x, math.sqrt(max((1.0 - x) * (1.0 + x), 0.0)))


@formula
def sin(x: float) -> float:
    """The sine, from -π/2 to π/2 only."""
    return x * _series(x * x, _SINE_SERIES)

from collections.abc import Sequence
from fractions import Fraction

FAR = 3


def is_far_from_all(value: Fraction | int, usual: Sequence[Fraction], *, margin: int) -> bool:
    """Over three times, or under a third of, every usual figure, and by more than the margin."""
    for figure in usual:
        # Over a common denominator: arithmetic with Fractions is slow.
        own, other = value.numerator * figure.denominator, figure.numerator * value.denominator
        if own <= other * FAR and own * FAR >= other:
            return False
        if abs(own - other) <= margin * value.denominator * figure.denominator:
            return False
    return bool(usual)

from collections.abc import Sequence
from fractions import Fraction

FAR = 3


def is_far_from_all(value: Fraction, usual: Sequence[Fraction], *, margin: int) -> bool:
    """Over three times, or under a third of, every usual figure, and by more than the margin."""
    return bool(usual) and all(
        (value > figure * FAR or value * FAR < figure) and abs(value - figure) > margin for figure in usual
    )

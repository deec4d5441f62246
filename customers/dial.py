def advance(before: int, after: int, *, digits: int, rolled_over: bool = False) -> int | None:
    """The m³ between two states of a dial, or None for a fall that is no rollover.

    A dial rolls over by itself only from its top tenth to its lowest; `rolled_over` is a clerk's word for the rest.
    """
    if after >= before:
        return after - before
    size = 10**digits
    tenth = size // 10
    if rolled_over or (before >= size - tenth and after < tenth):
        return size - before + after
    return None

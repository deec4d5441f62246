class Refusal(Exception):
    """The user asked for something that cannot be done. Each reason is a sentence to show them."""

    def __init__(self, *reasons: str) -> None:
        super().__init__("\n".join(reasons))
        self.reasons = reasons

from tariffs.admin import reference, sellers, versions

__all__ = ["reference", "sellers", "versions"]

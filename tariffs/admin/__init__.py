from tariffs.admin import indices, reference, sellers, versions

__all__ = ["indices", "reference", "sellers", "versions"]

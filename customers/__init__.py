import common.compat  # noqa: F401

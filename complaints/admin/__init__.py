from complaints.admin import bonifikaty, cases, panels

__all__ = ["bonifikaty", "cases", "panels"]

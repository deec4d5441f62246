"""The tax offices' codes that JPK_V7M(3) accepts: the Ministry of Finance's list, version 8."""

_RANGES = """
0202-0234 0271 0402-0423 0471 0602-0622 0671 0802-0814 0871 1002-1029 1071 1202-1228 1271 1402-1449 1471-1473
1602-1613 1671 1802-1823 1871 2002-2015 2071 2202-2221 2271 2402-2436 2471-2472 2602-2615 2671 2802-2816 2871
3002-3023 3025-3039 3071-3072 3202-3220 3271
"""
CODES = frozenset(f"{code:04}" for each in _RANGES.split() for code in range(int(each[:4]), int(each[-4:]) + 1))

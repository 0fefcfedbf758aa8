"""The limits on the numbers in a project, and on its size."""

# Compiled code has no overflow checks. Sums of products of such numbers stay well inside 64 bits.
MAX_TIME = 1_000_000
MAX_DEMAND = 1_000_000
MAX_CAPACITY = 10**15
MAX_ACTIVITIES = 2_000
MAX_RESOURCES = 1_000
MAX_TABLE_BYTES = 512 << 20  # of any one table of a search

from itertools import count

import pytest

from prpsp import InputError, Resource


@pytest.mark.parametrize("periods", [range(999_000, 10**10), count(999_000)], ids=["range", "endless"])
def test_too_many_periods_fail_at_the_first_beyond_the_limit(periods):
    with pytest.raises(InputError, match="not 1000001"):
        Resource("R", "partial", 1, periods)

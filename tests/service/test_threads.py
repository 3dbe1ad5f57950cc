import os
import sys

import pytest

from dispatcher.service.threads import NICENESS, in_daemon_thread


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a priority for each thread")
async def test_background_work_has_a_lower_priority_and_the_loop_keeps_its_own():
    before = os.nice(0)
    for _ in range(2):
        assert await in_daemon_thread(lambda: os.nice(0)) == min(19, before + NICENESS)
    assert os.nice(0) == before

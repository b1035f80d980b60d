from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pipeline.tasks.memo import CAPACITY, remember


def test_equal_content_shares_and_other_content_does_not():
    key = np.arange(3.0)
    first = remember(key, object)
    assert remember(key.copy(), object) is first
    key[0] = 9
    assert remember(key, object) is not first


def test_two_builders_with_one_key_do_not_collide():
    assert remember("scenario", lambda: "engine") == "engine"
    assert remember("scenario", lambda: "network") == "network"


def test_each_thread_has_its_own():
    mine = remember("engine", object)
    with ThreadPoolExecutor(1) as thread:
        theirs, again = thread.map(remember, ["engine"] * 2, [object] * 2)
    assert theirs is again is not mine


def test_the_least_recently_used_goes_first():
    built = [remember(index, object) for index in range(CAPACITY)]
    remember(0, object)
    remember("one more", object)
    assert remember(0, object) is built[0]
    assert remember(1, object) is not built[1]

import pytest

from zlrs.broker.policy import Load, Policy


def limits(policy, waiting, busy=8, first=False):
    return policy.budget(Load(waiting, 8, busy), first)[:3]


def test_node_counts_follow_the_paper_s_rule():
    policy = Policy(id=4, maxc=50, lmin=3, lmax=5)  # size is 8 + 2
    assert limits(policy, 1, first=True) == (4, 50, 0)
    assert limits(policy, 29) == (2, 50, 0)
    assert limits(policy, 30) == limits(policy, 50) == (0, 50, 0)
    assert limits(policy, 51) == (0, 5000, 0)


def test_the_default_budget_is_long_only_while_no_core_wants_for_work():
    assert limits(Policy(), 1000) == (0, 0, 0.5)
    assert limits(Policy(), 1000, busy=7) == limits(Policy(), 10) == (0, 0, 0.005)
    assert limits(Policy(maxd=3), 10) == (3, 0, 0.005)


def test_a_parameter_can_be_set_and_unset():
    assert Policy().changed("-maxc", "9").counts_nodes
    assert Policy(maxc=9).changed("maxc", "auto") == Policy()
    for name, value in (("nodes", "1"), ("scale", "0"), ("lease-seconds", "inf"), ("id", "1.5")):
        with pytest.raises(ValueError, match=name):
            Policy().changed(name, value)

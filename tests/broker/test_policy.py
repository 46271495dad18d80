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


def test_many_busy_cores_get_long_leases_and_the_idle_ones_are_fed_by_a_few_hurries():
    assert Policy().budget(Load(0, 3000, 20), False).seconds == 0.005
    assert Policy().budget(Load(0, 3000, 100), False).seconds == 2.0
    hurries = [Policy.hurries(Load(0, 3000, busy), 0.001) for busy in (3000, 2999, 2996, 100)]
    assert hurries == [0, 1, 2, 8]
    assert Policy.hurries(Load(0, 3000, 100), round_trip=0.01) == 40


def test_jobs_are_dealt_until_hands_are_plentiful_but_never_under_the_paper_s_rule():
    def hands(policy, held, unfinished=50, cores=8):
        return policy.hands(unfinished, 64, Load(held, cores, cores))

    assert hands(Policy(), 10) == hands(Policy(lmin=0), 0) == 3
    assert hands(Policy(), 0, unfinished=2560) == 10
    assert hands(Policy(), 11) == hands(Policy(maxc=50), 0) == hands(Policy(), 0, cores=1) == 0


def test_cores_form_teams_only_in_a_large_cluster_with_budgets_in_seconds():
    sizes = [Policy().team_size(cores, 256) for cores in (0, 1, 256, 257, 512, 513, 10_000)]
    assert sizes == [1, 1, 1, 2, 2, 4, 64]
    assert Policy(maxc=50).team_size(10_000, 256) == Policy(maxd=2).team_size(10_000, 256) == 1


def test_a_lone_cores_leases_grow_from_short_to_full():
    policy = Policy()
    seconds = [policy.budget(Load(0, 1, 1, issued=n), False).seconds for n in range(100)]
    assert seconds == sorted(seconds)
    assert (seconds[0], seconds[-1]) == (policy.short_seconds, policy.lease_seconds)

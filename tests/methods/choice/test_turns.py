from types import SimpleNamespace

import pytest

from zlrs.methods.choice.outlook import Prospect
from zlrs.methods.choice.turns import Turns


def second_opinion(seconds, probed=0.004, searched=0.006, sure=False, plain=False, cores=1):
    prospect = Prospect(seconds, seconds / 20, 100, sure, plain)
    return Turns(SimpleNamespace(prospect=prospect, seconds=probed), searched).for_second_opinion(
        cores
    )


def test_a_doubtful_search_is_probed_again_for_a_bounded_share_of_its_time():
    assert 0.02 < second_opinion(0.4) < 0.04
    assert second_opinion(0.4, cores=2) < second_opinion(0.4)
    assert 0.04 < second_opinion(1e6) < 0.1


def test_a_search_that_has_outlasted_its_estimate_is_probed_again():
    assert second_opinion(1e-5, searched=0.2) > 0.04


@pytest.mark.parametrize(
    "case", [{"sure": True}, {"plain": True}, {"probed": 0.08}, {"cores": 1000}], ids=str
)
def test_no_time_goes_to_probes_that_could_change_little(case):
    assert second_opinion(2.0, **case) == 0

from tests.support.toy_tree import ToyTree, job, nodes_of
from zlrs.broker.checkpoint import Checkpoint
from zlrs.broker.ledger import Ledger
from zlrs.protocol.messages import Result
from zlrs.work.jobs import Counts


def dealt(depths, hands):
    ledger = Ledger(Checkpoint.initial(b"", ToyTree(1).plan))
    result = Result(1, 1, b"", 0, 0, 0.0, 1, [], b"".join(map(job, depths)))
    ledger.commit(ledger.take(1, 2), result, Counts(1), hands)
    return ledger


def test_each_hand_gets_one_of_the_shallowest_jobs_on_top():
    ledger = dealt([5, 300, 1, 4, 2, 7, 3], 3)
    assert [nodes_of(ledger.take(9, 2).jobs) for _ in range(3)] == [[300, 4, 1], [5, 2], [7, 3]]


def test_dealt_jobs_are_counted_and_saved_and_no_hand_is_empty():
    ledger = dealt([2, 1], 3)
    assert len(ledger.hands) == 2
    ledger.take(9, 2)
    assert len(ledger) == 2 and not ledger.is_complete
    assert sorted(nodes_of(b"".join(ledger.chunks()))) == [1, 2]

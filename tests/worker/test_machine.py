from tests.support.simulation import TIMEOUT, WorkerProcess, World
from tests.support.toy_tree import ToyTree
from zlrs.protocol.endings import COMPLETE, FAILED
from zlrs.protocol.machine import BROKER, SINK, Send
from zlrs.protocol.messages import Lease, Receipt, Result, Welcome
from zlrs.work.jobs import Budget
from zlrs.worker.machine import Worker
from zlrs.worker.orders import Report


def test_everyone_exits_after_the_end():
    world = World(ToyTree(50))
    world.start(workers=3)
    world.run_to_outcome()
    WorkerProcess(world)  # too late to help
    world.run_for(1.5)
    assert [process.machine.ending.status for process in world.processes.values()] == [COMPLETE] * 6


def test_a_worker_that_cannot_reach_the_sink_says_so_and_leaves_the_jobs_to_others():
    class CutOff(WorkerProcess):
        def send(self, peer, message):
            return peer == SINK or super().send(peer, message)

    world = World(ToyTree(900))
    world.start()
    cut_off = CutOff(world, cores=4)
    world.run_for(3 * TIMEOUT)
    assert any("waiting for the sink" in line for line in world.log)
    assert any("cannot reach the sink" in line for line in world.log)
    assert world.broker.machine.crew.roster.hosts[cut_off.name].cores == 0
    world.run_to_outcome()
    world.check_answer()


def test_a_worker_gives_up_on_an_absent_broker_unless_it_is_to_stay():
    endings = []
    for stay in (False, True):
        worker = Worker("there", "host", 1, "toy", stay, give_up=30)
        for second in range(40):
            worker.tick(second)
        endings.append(worker.ending)
    assert endings == [(FAILED, "no broker at there for 30 s"), None]


def test_the_receipt_for_one_attempt_does_not_release_the_result_of_another():
    worker, lease = Worker("there", "host", 1, "toy"), Lease(5, 1, Budget(), 1, bytes(4))
    worker.receive(BROKER, Welcome(5, "sink", 4, False, False, b""), 0)

    def results_after(attempt, receipt):
        worker.receive(BROKER, lease, 0)
        worker.report(Report(attempt, *ToyTree(20).run(lease, 5 * attempt)), 0)
        worker.receive(SINK, Receipt(5, 1, receipt, True), 0)
        return [a for a in worker.drain() if type(a) is Send and type(a.message) is Result]

    assert len(results_after(attempt=1, receipt=1)) == 1
    assert results_after(attempt=2, receipt=1) == []

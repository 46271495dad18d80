from tests.support.simulation import BrokerProcess, World
from tests.support.toy_tree import ToyTree
from zlrs.protocol.endings import REFUSED
from zlrs.protocol.machine import BROKER
from zlrs.protocol.messages import Batch


def test_a_batch_that_no_lease_accounts_for_is_dropped():
    world = World(ToyTree(10))
    world.start(workers=0)
    world.run_for(0.1)
    sink = world.sink.machine
    sink.receive(b"worker", Batch(sink.epoch, 99, 1, b"stray\n"), world.now)
    assert sink.held
    world.run_for(1.0)
    assert not sink.held and b"stray" not in world.file


def test_a_broker_with_another_input_does_not_get_the_output_of_this_one():
    world = World(ToyTree(900), checkpoint="file")
    world.start()
    world.run_for(1.0)
    world.broker.alive = False
    world.run_for(0.1)
    before = bytes(world.file)
    world.stored = world.stored._replace(identity=b"another")
    world.broker = BrokerProcess(world)
    assert world.run_to_outcome().status == REFUSED
    assert world.file == before


def test_a_late_open_from_an_earlier_epoch_cuts_nothing():
    world = World(ToyTree(900))
    world.start()
    world.run_for(1.0)
    sink = world.sink.machine
    late = sink._opened._replace(epoch=sink.epoch + 1)
    world.carry(BROKER, world.sink, late)
    world.run_to_outcome()
    world.check_answer()
    assert not any("going back" in line for line in world.log)

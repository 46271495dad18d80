from tests.support.random_polyhedra import cut_box
from zlrs.methods.double_description.insertion import Insertion
from zlrs.methods.double_description.system import system_of


def test_a_row_that_takes_far_longer_than_was_guessed_is_left_for_a_stage():
    system = system_of(cut_box(0, 5, 5, 3))
    insertion, whole = Insertion(system, "python"), Insertion(system, "python")
    insertion.cone.pace = 0.0
    insertion.work(60.0, longest_row=1e-9)
    assert insertion.questions > 1 and insertion.expected_seconds > 1e-9
    insertion.work(60.0)
    whole.work(60.0)
    assert insertion.is_done and insertion.cone.dump() == whole.cone.dump()

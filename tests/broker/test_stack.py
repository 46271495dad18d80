import random

from zlrs.broker.stack import JobStack


def test_the_stack_behaves_as_a_list_and_its_snapshots_never_change():
    rng, size = random.Random(1), 1000
    stack, model, snapshots = JobStack(size), [], []
    for _ in range(300):
        move = rng.random()
        if move < 0.5:
            jobs = [rng.randbytes(size) for _ in range(rng.choice((0, 1, 5, 150)))]
            stack.push(b"".join(jobs))
            model += jobs
        elif move < 0.9:
            count = rng.randint(1, 100)
            assert stack.pop(count) == b"".join(model[-count:])
            del model[-count:]
        else:
            assert stack.pop_alternate() == b"".join(model[::-2][::-1])
            del model[::-2]
            snapshots.append((stack.chunks(), b"".join(model)))
        assert len(stack) == len(model)
    assert all(b"".join(chunks) == jobs for chunks, jobs in snapshots)

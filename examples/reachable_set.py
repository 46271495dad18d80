"""Where a cart can get to, and whether it stays on its track: python reachable_set.py [PICTURE]

The state is the position and the speed. A step takes x to A x + B u, for a push u from -1 to 1.
"""

import sys

from zlrs import Polyhedron

A = [[1, 0.5], [0, 1]]
B = [[0.125], [0.5]]
pushes = Polyhedron.from_points([[-1], [1]])
start = Polyhedron.from_points([[-0.25, 0], [0.25, 0]])
track = Polyhedron.from_inequalities([[1, 0], [-1, 0]], [4, 4])

reached = [start]
for step in range(1, 7):
    states = A @ reached[-1] + B @ pushes
    reached.append(states)
    farthest = states.maximize([1, 0]).value
    verdict = "safe" if track.contains(states) else "may leave the track"
    print(f"step {step}: {len(list(states.vertices()))} vertices, up to {farthest}, {verdict}")

if len(sys.argv) > 1:
    ax = None
    for step, states in reversed(list(enumerate(reached))):
        ax = states.plot(ax, label=f"step {step}")
    ax.set(xlabel="position", ylabel="speed")
    ax.legend()
    ax.figure.savefig(sys.argv[1])

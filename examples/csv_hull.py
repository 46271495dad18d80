"""The convex hull of a table of points: python csv_hull.py [TABLE [PICTURE]]"""

import sys
from pathlib import Path

import zlrs

table = sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_name("house.csv")
try:
    hull = zlrs.read(table, points=True)
except zlrs.InputError as error:
    sys.exit(str(error))

faces = hull.faces(progress=True)
print(f"{len(faces.vertices)} vertices, {len(faces.edges)} edges, {len(faces.facets)} facets")
print(f"volume {hull.volume()}")
for facet, corners in zip(faces.facets, faces.incidence):
    print(f"facet {facet} holds the vertices {corners}")

if len(sys.argv) > 2:
    hull.plot().figure.savefig(sys.argv[2])

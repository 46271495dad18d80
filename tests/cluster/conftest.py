import pytest

from tests.support.daemons import Cluster
from tests.support.shapes import cube


@pytest.fixture
def cluster(tmp_path):
    """For a 16-cube."""
    with Cluster(tmp_path, cube(16)) as cluster:
        yield cluster

import numpy as np

from surveyor.geometry.paths import Paths

NODES = np.array([(0, 0), (4, 0), (4, 3), (0, 9), (20, 0), (21, 0)], float)
EDGES = np.array([(0, 1), (1, 0), (1, 2), (2, 3), (3, 0), (4, 5)])


def test_takes_the_shorter_way_and_counts_a_doubled_edge_once():
    paths = Paths(NODES, EDGES)
    assert paths.between(0, 2) == [0, 1, 2]
    assert paths.between(2, 2) == [2]
    assert paths.distances(0)[0, :4].tolist() == [0, 4, 7, 9]


def test_there_is_no_way_between_pieces():
    paths = Paths(NODES, EDGES)
    assert paths.between(0, 5) == []
    assert np.isinf(paths.distances([0])[0, 5])
    assert paths.piece[0] == paths.piece[3] != paths.piece[4]
    assert paths.nearest([(19, 1), (1, 8)]).tolist() == [4, 3]

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from thermdsl.formula.cases import Cases, CasesDiffer
from thermdsl.formula.graph import TIME
from thermdsl.network import readings
from thermdsl.network.arrays import State
from thermdsl.network.builder import NetworkBuilder
from thermdsl.network.connectivity import components, cut_off
from thermdsl.network.matrix import conductance_matrix, free_nodes


def builder_of(size):
    builder = NetworkBuilder()
    builder.add_nodes(size)
    return builder


def test_single_links_and_arrays_keep_their_order():
    builder = builder_of(4)
    places = [
        builder.link(0, 1, 1.0),
        *builder.link_many(np.array([1, 2]), 3, np.array([2.0, 3.0])),
        builder.link(3, 0, 4.0),
    ]
    builder.add_heat(1, 5.0)
    builder.add_heat_many(np.array([1, 1, 2]), np.array([1.0, 2.0, 3.0]))
    network = builder.build()
    assert places == [0, 1, 2, 3]
    assert np.c_[network.first, network.second, network.conductance].tolist() == [
        [0, 1, 1],
        [1, 3, 2],
        [2, 3, 3],
        [3, 0, 4],
    ]
    assert network.heat.tolist() == [0, 8, 3, 0]


def test_a_formula_becomes_a_law_that_counts_as_a_path():
    builder = builder_of(3)
    builder.hold(0, 300.0)
    builder.link(1, 2, 0.0)
    builder.link(0, 1, TIME + 1)
    network = builder.build()
    assert [law.where.tolist() for law in network.conductance_laws] == [[1]]
    assert [group.tolist() for group in cut_off(network, network.fixed)] == [[2]]


def test_a_network_with_a_grid_takes_one_case_at_a_time():
    builder = builder_of(2)
    builder.link(0, 1, np.array([1.0, 2.0]).view(Cases))
    assert builder.build().conductance.shape == (1, 2)
    builder.axes = 2
    with pytest.raises(CasesDiffer):
        builder.build()


@pytest.mark.parametrize("size", [50, 8000])
def test_components_agree_with_scipy(size):
    first, second = np.random.default_rng(size).integers(size, size=(2, size * 2 // 3))
    count, expected = connected_components(
        coo_array((np.ones(len(first)), (first, second)), (size, size)), directed=False
    )
    labels = components(size, first, second)
    assert len(set(labels)) == len(set(zip(labels, expected, strict=True))) == count


def test_the_matrix_sums_parallel_links_and_ignores_loops():
    builder = builder_of(4)
    builder.hold(1, 300.0)
    for link in [(0, 1, 1.0), (0, 2, 2.0), (2, 0, 3.0), (2, 2, 9.0), (3, 2, 4.0)]:
        builder.link(*link)
    network = builder.build()
    assert conductance_matrix(network, free_nodes(network)).toarray().tolist() == [[6, -5, 0], [-5, 9, -4], [0, -4, 4]]


def test_readings_work_on_a_state_with_a_column_for_each_time():
    state = State(np.array([[1.0, 9.0], [5.0, 3.0], [7.0, 4.0]]), np.array([[1.0, 2.0], [3.0, 4.0]]), np.zeros((3, 2)))
    blends = readings.Blends(np.array([[0, 1], [1, 2]]), np.array([[0.5, 0.5], [2.0, -1.0]]))
    assert readings.Hottest(blends).read(state).tolist() == [3, 6]
    assert readings.Coldest(readings.Temperatures(np.array([0, 2]))).read(state).tolist() == [1, 4]
    assert readings.read(readings.FlowSum(np.array([0, 1]), np.array([1, -1])) + readings.Flow(0), state).tolist() == [
        -1,
        0,
    ]

"""Distances against known figures, and the warnings about coordinates."""

import numpy as np
import pytest

from deap_supply.core import geography

TOWNS = np.array([[59.3, 15.2], [59.75, 15.25], [59.32, 16.3], [58.9, 15.1], [59.28, 14.2]])


def test_great_circles_have_their_known_lengths():
    # Nashville to Los Angeles is the usual worked example: 2,887.26 km on a sphere with a radius of 6,372.8 km.
    found = geography.great_circles(np.array([[36.12, -86.67], [0, 179.5]]), np.array([[33.94, -118.4], [0, -179.5]]))
    assert found.diagonal() == pytest.approx([2887.26 * 6371.0088 / 6372.8, 111.195], abs=0.005)


@pytest.mark.parametrize("east", [0, 164.8])
def test_a_map_keeps_true_proportions_with_north_up(east):
    degrees = np.column_stack([TOWNS[:, 0], (TOWNS[:, 1] + east + 180) % 360 - 180])
    flat = geography.projected(degrees)
    assert geography.straight_lines(flat, flat) == pytest.approx(geography.great_circles(degrees, degrees), rel=1e-3)
    assert flat.argmax(axis=0).tolist() == [2, 1]


@pytest.mark.parametrize(
    ("points", "is_doubted"),
    [
        (TOWNS, True),
        ([[-87.6298, 41.8781], [-118.2437, 34.0522], [-74.006, 40.7128]], True),
        ([[40, 50], [45, 52], [42, 51]], False),
        (np.random.default_rng(1).uniform(0, 90, (30, 2)), False),
        (TOWNS * 1000 + 0.5, False),
    ],
)
def test_degrees_given_as_x_and_y_are_noticed(points, is_doubted):
    assert len(list(geography.doubts_on_plane(np.array(points, dtype=float), "stops"))) == is_doubted


@pytest.mark.parametrize(
    ("point", "hint"), [((15.1, 59.2), "swapped"), ((59.2, -15.1), "longitude the wrong sign"), ((0, 0), "check")]
)
def test_a_place_far_from_the_rest_is_named(point, hint):
    assert not list(geography.doubts_on_globe(TOWNS, "ABCDE", str))
    (doubt,) = geography.doubts_on_globe(np.vstack([TOWNS, point]), "ABCDEF", str)
    assert doubt.startswith("5: F lies")
    assert hint in doubt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dispatcher.routing.router import route
from dispatcher.routing.rules import algorithm_6, largest_gap, s_shape
from dispatcher.warehouse.errors import InputError
from tests.routing.floors import assert_valid, floor, floors, order_at, random_orders

PICKS = ["01-02", "01-08", "02-01", "02-09", "03-02", "03-08", "04-05"]


def visited(rule, one_way):
    site, _ = floor(4, (9,), one_way, (1, 1))
    return [stop.location for stop in rule(site.layout, [order_at(site, "O", PICKS, sequenced=False)]).stops]


def test_s_shape_goes_up_one_aisle_and_down_the_next():
    assert visited(s_shape, False) == ["01-02", "01-08", "02-09", "02-01", "03-02", "03-08", "04-05", "depot"]


def test_largest_gap_takes_the_backs_on_the_way_out_and_the_fronts_on_the_way_home():
    expected = ["01-02", "01-08", "02-09", "03-08", "04-05", "03-02", "02-01", "depot"]
    assert visited(largest_gap, False) == expected


def test_largest_gap_refuses_one_way_aisles():
    with pytest.raises(InputError, match="one_way"):
        visited(largest_gap, True)


def test_algorithm_6_counts_the_drop_off_when_it_chooses_a_side():
    site, _ = floor(6, (4,), True, (4, 1))
    order = order_at(site, "O", ["01-02", "02-02", "05-02", "06-02"], "D2", sequenced=False)
    assert algorithm_6(site.layout, [order]).stops[-2].location == "06-02"


@given(floors, st.integers(0, 1000), st.sampled_from([s_shape, largest_gap, algorithm_6]))
def test_rules_keep_sequences_and_never_beat_an_exact_tour(place, seed, rule):
    site, codes = place
    if rule is largest_gap and site.layout.grid.one_way:
        rule = s_shape
    orders = random_orders(site, codes, 3, (1, 6), seed, [True, False])
    tour, best = rule(site.layout, orders), route(site.layout, orders)
    assert_valid(tour, orders)
    assert not best.exact or tour.distance_m >= best.distance_m

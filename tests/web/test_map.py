import pytest
from playwright.sync_api import expect

from tests.web.live import available, live_service, placed, small_site

EDGES = "from,to,length\ndepot,a,30\na,b,20\nb,c,30\nc,depot,20\n"
DISTANCES = ",depot,a,b\ndepot,0,30,50\na,30,0,20\nb,50,20,0\n"
POINTS = "location,x,y\ndepot,0,0\na,30,0\nb,30,20\n"


def site_of(folder, kind, **files):
    for key, text in files.items():
        (folder / f"{key}.csv").write_text(text)
    return small_site(folder=folder, layout={"kind": kind} | {key: f"{key}.csv" for key in files})


def open_batch(live, desk, *locations):
    live.place(placed("O1", *locations))
    live.send(available("P1", "T1"))
    desk.goto(live.url)
    desk.locator("#pickers tbody").get_by_role("button").nth(1).click()
    expect(desk.locator("#detail td:nth-child(2)")).to_have_text([*locations, "depot"])


@pytest.mark.parametrize(
    ("kind", "files"), [("graph", {"edges": EDGES}), ("matrix", {"distances": DISTANCES})]
)
def test_a_route_is_drawn_wherever_there_are_coordinates(tmp_path, desk, kind, files):
    with live_service(site_of(tmp_path, kind, locations=POINTS, **files)) as live:
        open_batch(live, desk, "a", "b")
        expect(desk.locator("#map .stop")).to_have_count(3)
        a, b, depot = (stop.bounding_box() for stop in desk.locator("#map .stop").all())
        assert depot["x"] < a["x"] == pytest.approx(b["x"]) and b["y"] < a["y"]


def test_without_coordinates_there_is_no_map_and_the_rest_works(tmp_path, desk):
    with live_service(site_of(tmp_path, "matrix", distances=DISTANCES)) as live:
        open_batch(live, desk, "a", "b")
        expect(desk.locator("#floor")).to_be_hidden()


def test_the_map_zooms_is_dragged_and_fits_again(live, desk):
    def racks():
        return desk.locator("#map .racks").bounding_box()

    open_batch(live, desk, "01-01")
    expect(desk.locator("#map .aisle-number")).to_have_text(list("123456"))
    whole = racks()
    desk.get_by_label("Zoom in").click()
    zoomed = racks()
    assert zoomed["width"] > 1.5 * whole["width"]
    desk.locator("#map").drag_to(
        desk.locator("#map"), source_position={"x": 99, "y": 99}, target_position={"x": 129, "y": 99}
    )
    assert racks()["x"] == pytest.approx(zoomed["x"] + 30, abs=1)
    desk.get_by_role("button", name="Fit").click()
    assert racks() == pytest.approx(whole)

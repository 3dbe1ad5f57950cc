"""The terminal's carrying of work over a revision, run in the browser against plain counting."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

LINES = st.lists(
    st.tuples(st.sampled_from("AB"), st.sampled_from([None, "x"]), st.integers(1, 4)), min_size=1, max_size=5
)
REVISE = """async ([before, stopsDone, after]) => {
    const { openStops, revise, settle, startJob } = await import("/static/terminal/progress.js");
    let job = startJob(before);
    for (let stop = 0; stop < stopsDone; stop++) job = settle(job);
    const revised = revise(job, after);
    return [openStops(revised.job), revised.changes];
}"""


def batch(lines):
    order = {"order_id": "O1", "bin": 1}
    picks = [
        order | {"action": "pick", "line": number, "location": location, "sku": sku, "quantity": quantity}
        for number, (location, sku, quantity) in enumerate(lines, 1)
    ]
    return {"orders": [order], "stops": [*picks, order | {"action": "drop", "location": "depot"}]}


def units(lines):
    return Counter((location, sku) for location, sku, quantity in lines for _ in range(quantity))


def test_after_any_amendment_the_picker_is_asked_for_exactly_the_difference(live, tablet):
    tablet.goto(f"{live.url}/terminal")

    @settings(max_examples=60)
    @given(LINES, st.integers(0, 5), LINES)
    def check(before, done, after):
        done = min(done, len(before))
        stops, changes = tablet.evaluate(REVISE, [batch(before), done, batch(after)])
        to_pick = units((stop["location"], stop["sku"], stop["left"]) for stop in stops[:-1])
        to_remove = units((c["location"], c["sku"], c["units"]) for c in changes if c["kind"] == "surplus")
        assert to_pick == units(after) - units(before[:done])
        assert to_remove == units(before[:done]) - units(after)

    check()

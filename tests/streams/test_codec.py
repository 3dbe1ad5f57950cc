import json
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streams.codec import EVENT_TYPES, Rejected, decode, decode_decision, decode_replayed, encode
from streams.events import ClockTick
from streams.message import INPUT_TOPICS, MAX_EVENT_BYTES, MAX_IDENTIFIER, MAX_LINES, MAX_NESTING

NOON = datetime(2026, 3, 2, 12, tzinfo=UTC)
EVERY_FIELD = {
    "time": "2026-03-02T06:00:00+02:00",
    "order_id": "O1",
    "picker_id": "P1",
    "truck_id": "T1",
    "batch_id": "B1",
    "lines": [{"location": "01-01", "quantity": 2, "mass_kg": 1.5, "sku": "é<b>"}],
    "short": [{"order_id": "O1", "line": 1, "quantity": 1}],
    "due": "2026-03-02T09:00:00",
    "qualifications": ["cold"],
}


def placed(line=None, **fields):
    event = {"type": "order.placed", "order_id": "O1", "lines": [{"location": "01-01", **(line or {})}]}
    return json.dumps(event | fields).encode()


def refusal(raw):
    with pytest.raises(Rejected) as caught:
        decode(raw)
    return caught.value


@pytest.mark.parametrize("name", EVENT_TYPES)
def test_every_event_survives_a_round_trip(name):
    event = decode(json.dumps({"type": name, **EVERY_FIELD}).encode())
    assert decode(encode(event)) == event
    assert event.type == name
    assert event.topic in INPUT_TOPICS


def test_a_completion_and_the_next_request_share_a_key_so_they_stay_in_order():
    keys = {
        decode(json.dumps({"type": name, **EVERY_FIELD}).encode()).key
        for name in ("batch.completed", "batch.returned", "picker.available", "picker.unavailable")
    }
    assert keys == {"P1"}


def test_defaults_fill_in_and_unknown_fields_and_nulls_are_ignored():
    event = decode(placed({"quantity": None}, colour="red", priority=None, due=None))
    assert (event.version, event.priority, event.dropoff, event.due) == (1, 0, "depot", None)
    assert (event.lines[0].quantity, event.lines[0].mass_kg) == (1, 0)


@pytest.mark.parametrize("number", ["17", "1.10", "12345678901234567890123", "1e3"])
def test_a_number_as_identifier_is_its_text(number):
    assert decode(b'{"type": "order.cancelled", "order_id": %s}' % number.encode()).order_id == number


def test_a_byte_order_mark_is_skipped():
    assert decode(b"\xef\xbb\xbf" + placed()).order_id == "O1"


@pytest.mark.parametrize(
    ("raw", "code", "words"),
    [
        (b"", "malformed", "not JSON"),
        (b"\xff\xfe{}", "malformed", "not UTF-8"),
        (b"[1]", "malformed", "one JSON object"),
        (b"{}", "unknown_type", "type: is required"),
        (b'{"type": ["order.placed"]}', "unknown_type", "as a string"),
        (b'{"type": "order.canceled"}', "unknown_type", "did you mean 'order.cancelled'"),
        (b'{"type": "clock.tick", "time": "2026-03-02T06:00:00Z"}', "unknown_type", "clock.tick"),
        (b'{"type": "order.cancelled"}', "invalid", "order_id: is required"),
        (placed(order_id=" "), "invalid", "order_id: should not be blank"),
        (placed(order_id="a\nb"), "invalid", "control characters"),
        (placed(order_id=True), "invalid", "order_id"),
        (placed(order_id=float("nan")), "invalid", "order_id"),
        (placed(order_id="x" * (MAX_IDENTIFIER + 1)), "invalid", "at most 100"),
        (placed(lines=[]), "invalid", "lines: should not be empty"),
        (placed(lines="01-01"), "invalid", "lines: should be a list"),
        (placed({"mass_kg": float("nan")}), "invalid", "lines[0].mass_kg"),
        (placed({"mass_kg": "NaN"}), "invalid", "lines[0].mass_kg"),
        (placed({"volume_m3": float("inf")}), "invalid", "lines[0].volume_m3"),
        (placed({"mass_kg": 7}).replace(b"7", b"1e999"), "invalid", "finite"),
        (placed({"mass_kg": -0.1}), "invalid", "greater than or equal to 0"),
        (placed({"quantity": 0}), "invalid", "lines[0].quantity"),
        (placed({"quantity": 1.5}), "invalid", "lines[0].quantity"),
        (placed({"quantity": True}), "invalid", "should be a number"),
        (placed({"sku": "\ud800"}), "invalid", "lines[0].sku"),
        (placed(due=1772424000), "invalid", "RFC 3339"),
        (placed(due="2026-03-02"), "invalid", "RFC 3339"),
        (placed(due="2026-02-30T06:00:00Z"), "invalid", "not a real date"),
        (placed(due="9999-12-31T23:59:59-12:00"), "invalid", "in the years"),
        (placed(priority=7).replace(b"7", b"7" * 5000), "too_large", "digits"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_faulty_event_is_refused_with_what_and_where(raw, code, words):
    rejected = refusal(raw)
    assert rejected.code == code
    assert words in rejected.reason


def test_each_limit_is_exact():
    def padded(size):
        return placed().ljust(size)

    def nested(depth):
        return placed(extra=json.loads("[" * (depth - 1) + "]" * (depth - 1)))

    def long(count):
        return placed(lines=[{"location": "01-01"}] * count)

    for make, limit in ((padded, MAX_EVENT_BYTES), (nested, MAX_NESTING), (long, MAX_LINES)):
        assert decode(make(limit)).order_id == "O1"
        assert f"limit of {limit}" in refusal(make(limit + 1)).reason.replace(",", "")


def test_nesting_too_deep_for_the_parser_is_refused_too():
    assert refusal(b"[" * 200_000).code == "too_large"


def test_a_reject_quotes_the_event_and_names_its_order():
    raw = placed({"quantity": -1}, order_id=42)
    message = refusal(raw).message(raw, "site.orders[0]@7", NOON)
    assert (message.original, message.order_id, message.source) == (raw.decode(), "42", "site.orders[0]@7")
    assert decode_decision(encode(message)) == message


@pytest.mark.parametrize("size", [MAX_EVENT_BYTES, 5_000_000])
def test_a_reject_fits_into_a_kafka_record_whatever_it_quotes(size):
    raw = b"\x01" * size
    message = refusal(raw).message(raw, "here", NOON)
    assert message.truncated
    assert len(encode(message)) < 900_000


def test_only_replay_reads_ticks():
    assert decode_replayed(b'{"type": "clock.tick", "time": "2026-03-02t12:00:00z"}') == ClockTick(time=NOON)


def check_decodes_or_rejects(raw):
    try:
        event = decode(raw)
    except Rejected as rejected:
        message = rejected.message(raw, "fuzz", NOON)
        assert decode_decision(encode(message)).reason
    else:
        assert decode(encode(event)) == event


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters(), max_size=12)
values = st.recursive(
    scalars | st.datetimes().map(datetime.isoformat),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["location", "quantity", "mass_kg", "line", "order_id"]), inner)
    ),
    max_leaves=6,
)


@given(st.binary(max_size=200))
def test_fuzz_with_any_bytes(raw):
    check_decodes_or_rejects(raw)


@given(st.sampled_from(list(EVENT_TYPES)), st.data())
def test_fuzz_with_any_value_in_any_field(name, data):
    fields = st.sampled_from(list(EVENT_TYPES[name].model_fields))
    changes = data.draw(st.dictionaries(fields, values, max_size=2))
    check_decodes_or_rejects(json.dumps({"type": name, **EVERY_FIELD, **changes}).encode())


@given(st.integers(0, 250), st.integers(0, 4), st.binary(max_size=4))
def test_fuzz_with_damage_to_a_good_event(position, length, patch):
    raw = json.dumps({"type": "order.placed", **EVERY_FIELD}).encode()
    check_decodes_or_rejects(raw[:position] + patch + raw[position + length :])

import json
from pathlib import Path

from dispatcher.service.ledger import Ledger
from streams.transport import Partition

FIXTURE = Path(__file__).parents[1] / "fixtures" / "ledger" / "v1" / "records.json"


def test_version_1_records_are_read_and_the_waves_are_left():
    records = {key: json.dumps(value).encode() for key, value in json.loads(FIXTURE.read_text()).items()}
    records["order/O1"] = b"the wave's"
    ledger = Ledger.take_from("shop", records)
    assert records == {"order/O1": b"the wave's"}
    assert ledger.offsets[Partition("shop.orders", 1)] == 7
    assert ledger.erasures.times_of(["P07", "P08"]) == {"P07": 1772424000.0}


def test_an_erasure_covers_earlier_batches_only_and_stores_no_id():
    records = Ledger.take_from("shop", {}).erasures.add("P07", 100.0)
    assert "P07" not in repr(records)
    erasures = Ledger.take_from("shop", records).erasures
    assert [erasures.cover("P07", 100), erasures.cover("P07", 101), erasures.cover("P08", 50)] == [
        True,
        False,
        False,
    ]

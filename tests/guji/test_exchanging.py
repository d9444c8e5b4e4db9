import json

from tests.offices import edit
from tests.records import DONGCHENG, YINGXIAN, put_sites, site_rows


def test_send_and_receive(guji, file_store, geopackage):
    ours, theirs = ("--db", file_store.path), ("--db", geopackage.new())
    put_sites(file_store, {"code": "A", **YINGXIAN}, {"code": "B", **DONGCHENG})
    assert "sites: 1" in guji("send", "a.zip", "--region", "应县", *ours).out
    assert "dry run" in guji("receive", "a.zip", "--dry-run", *theirs).out
    assert guji("receive", "a.zip", "--format", "json", *theirs).json["added"] == 1
    again = guji("receive", "a.zip", "--format", "json", *theirs).json
    assert (again["added"], again["unchanged"], again["change_set"]) == (0, 1, None)
    guji("recode", "A", "A2", *theirs)
    edit(file_store, "A", name="木塔")
    guji("send", "b.zip", *theirs)
    refused = guji("receive", "b.zip", *ours)
    assert (refused.status, "ours 木塔; theirs A" in refused.out) == (1, True)
    (conflict,) = json.loads(guji("receive", "b.zip", "--format", "json", *ours).out)["conflicts"]
    assert "Saved as change set" in guji("receive", "b.zip", "--theirs", conflict["id"], *ours).out
    assert set(site_rows(file_store)) == {"A2", "B"}

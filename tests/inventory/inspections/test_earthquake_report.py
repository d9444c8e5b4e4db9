import datetime as dt

from inventory.disasters.events import find_disaster
from inventory.disasters.listings import report
from inventory.disasters.response import Response
from inventory.queries import Selection
from tests.inventory.earthquakes.test_impact import damaged, save
from tests.patrols import patrol
from tests.records import DUJIANGYAN, put_sites, put_surveys


def test_a_site_is_at_least_as_damaged_as_an_engineer_found_it(store):
    put_sites(store, *({"code": code, **DUJIANGYAN} for code in "PQRS"))
    save(store)
    graded = zip("DBABD", "PQRSS", strict=True)
    put_surveys(store, *(damaged(grade, site + grade, "2024-06-03", site) for grade, site in graded))
    with store.read() as db:
        event = find_disaster(db, "地震")
    patrol(store, "2024-06-04", site="P", event=event.code, damage="intact")
    patrol(store, "2024-06-02", site="Q", event=event.code, damage="collapsed", notes="山门垮了")
    with store.read() as db:
        response = Response(db, event, Selection())
        rows = {row["site"]: row for row in response.rows()}
        found = {site: row["damage"] for site, row in rows.items()}
        assert found == {"P": "severe", "Q": "collapsed", "R": None, "S": "severe"}
        assert [row["findings"] for row in report(response)[2].rows] == ["山门垮了", None, None]
        assert rows["S"]["notes"].en.endswith("grade D")
        assert [response.totals()[name] for name in ("to_go", "intact", "severe", "collapsed")] == [1, 0, 2, 1]
        assert Response(db, event, Selection(as_of=dt.date(2024, 6, 2))).totals()["to_go"] == 3

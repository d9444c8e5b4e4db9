import datetime as dt

import pytest

from inventory.edits.submissions import OvertakenError, Submission, revisions, submit
from inventory.edits.transaction import writing
from inventory.edits.undo import undo
from inventory.model.terms import Action
from tests.records import building_rows, column, survey


def send(store, submission):
    """Whether anything was written."""
    with writing(store, Action.EDIT, "tester") as change:
        submit(change, submission)
    return bool(change.counts)


def test_a_submission_that_is_sent_again_is_recorded_once_even_after_an_undo(store):
    submission = Submission(survey(column(grade="d")), "phone-1")
    assert [send(store, submission) for _ in range(2)] == [True, False]
    undo(store, None, "tester")
    assert not send(store, submission)
    assert building_rows(store) == {}


def test_other_readings_under_an_old_id_are_not_dropped(file_store):
    send(file_store, Submission(survey(column()), "page-1"))
    worse = survey(column("Z2", "d"))
    with pytest.raises(OvertakenError) as overtaken:
        send(file_store, Submission(worse, "page-1"))
    assert send(file_store, Submission(worse, "page-1", seen=overtaken.value.seen))
    with file_store.read() as db:
        members = revisions(db, "B", dt.date(2024, 5, 12))[-1]["body"]["members"]
    assert {each["code"] for each in members} == {"Z1", "Z2"}

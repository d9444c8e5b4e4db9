import weakref

from inventory.change_set.cache import remembered
from tests.records import put_sites


class Answer:
    pass


def test_an_answer_is_kept_until_the_catalogue_changes_and_then_let_go(file_store):
    def ask():
        with file_store.read() as db:
            return weakref.ref(remembered(db, "question", Answer))

    first = ask()
    assert ask()() is first() is not None
    for code in "AB":
        put_sites(file_store, {"code": code})
        assert ask()() is not first()
    assert first() is None

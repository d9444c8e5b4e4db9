import csv

from grading.text import Text
from inventory.exports.delimited import write_csv
from inventory.exports.listing import Listing


def test_values_that_only_compare_equal_keep_their_own_words_in_a_long_list(tmp_path):
    values = [1, 1.0, True, None, "007", [Text("a", "甲"), Text("b", "乙")]] * 400
    rows = ({"members": number, "cost": value} for number, value in enumerate(values))
    write_csv(path := tmp_path / "list.csv", Listing(Text("List", "清单"), ["members", "cost", "tier"], rows), "en")
    with path.open(encoding="utf-8-sig", newline="") as file:
        _, *written = csv.reader(file)
    words = ["1", "1.0", "yes", "", '="007"', "a; b"] * 400
    assert written == [[str(number), each, "Not surveyed"] for number, each in enumerate(words)]

from pathlib import Path


def test_twins_are_listed_merged_told_apart_and_recoded(guji, geopackage, monkeypatch):
    monkeypatch.setenv("GUJI_DB", geopackage.new())
    Path("a.csv").write_text("编号,点位,级别,年代\nA,云峰寺,省级,明\nC,河口石桥,县级,清\n", "utf-8")
    Path("b.csv").write_text("编号,点位,级别,年代\nB,云蜂寺,省级,明代\nD,河囗石桥,县级,清\n", "utf-8")
    assert guji("import", "a.csv", "--region", "应县", "--column", "点位=name").status == 0
    assert guji("import", "b.csv", "--region", "140622", "--format", "json").json["doubtful"] == 2
    pairs = guji("duplicates", "--format", "json").json
    assert [(each["code"], each["other"], each["reasons"][0]) for each in pairs] == [
        ("A", "B", "similar names"),
        ("C", "D", "similar names"),
    ]
    assert "no field colour" in guji("merge", "A", "B", "--take", "colour").err
    assert guji("merge", "A", "B", "--take", "年代").out.startswith("Name: 云峰寺, not 云蜂寺\nPeriod: 明代, not 明\n")
    assert "already one site" in guji("merge", "A", "B").err
    assert [guji(*words).status for words in (("not-same", "C", "D"), ("recode", "A", "N"))] == [0, 0]
    assert guji("duplicates").out == "No two sites look like one.\n"
    assert [(site["code"], site["period"]) for site in guji("sites", "--code", "B", "--format", "json").json] == [
        ("N", "明代")
    ]

from contextlib import closing

from sqlalchemy import select

from grading.terms import DamageGrade, Grade, Level, StructureType, Tier, Verdict
from inventory.derived.appraisals import appraisal_of
from inventory.model import schema
from inventory.model.open_and_upgrade import open_store
from inventory.model.terms import Category
from inventory.sample import load_sample


def test_the_sample_shows_everything_and_grades_no_real_monument_by_invention(catalogues):
    location = catalogues.exact()
    with closing(open_store(location)) as store:
        assert load_sample(store).change_set
        assert load_sample(store).change_set is None
        with store.read() as db:
            sites, buildings = (db.execute(select(table)).all() for table in (schema.sites, schema.buildings))
            members = db.scalars(select(schema.results.c.member_grades)).all()
            published = appraisal_of(db, "R05-01").damage
    catalogues.drop(location)
    assert {site.level for site in sites} == {*Level}
    assert {site.category for site in sites} == {*Category}
    assert {site.region[:2] for site in sites} == {"11", "14", "51"}
    assert {building.structure for building in buildings} == {*StructureType}
    for column, values in {"tier": Tier, "verdict": Verdict, "damage": DamageGrade}.items():
        assert {getattr(building, column) for building in buildings} == {*values, None}
    assert {member[1] for each in members for member in each.values()} == {*Grade, None}
    real = {site.code for site in sites if not site.name.endswith("（虚构）")}
    assert real == {"R01", "R02", "R03", "R04", "R05"}
    assert [building.name for building in buildings if building.site in real] == ["黄帝殿"]
    assert (published.grade, round(published.membership[1], 3)) == ("B", 0.669)

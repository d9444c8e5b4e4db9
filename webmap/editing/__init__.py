"""Every page that changes the catalogue, and its history."""

from flask import Blueprint

from grading.fields import Kind
from inventory.edits.reassess import notices
from webmap.editing import (
    answers,
    cells,
    deleting,
    duplicates,
    exchanging,
    files,
    foresight,
    grades_and_repairs,
    history,
    importing,
    members,
    reassessing,
    records,
    sign_off,
    surveys,
)
from webmap.visit import db

blueprint = Blueprint("editing", __name__)
blueprint.register_error_handler(answers.Refusal, answers.refused)
blueprint.record_once(lambda setup: setup.app.jinja_env.globals.update(Kind=Kind, said=cells.said, clause=cells.clause))
blueprint.add_app_template_global(lambda: notices(db()), "notices")
for part in (
    deleting,
    duplicates,
    exchanging,
    files,
    foresight,
    history,
    importing,
    members,
    reassessing,
    records,
    sign_off,
    surveys,
    grades_and_repairs,
):
    blueprint.register_blueprint(part.blueprint)

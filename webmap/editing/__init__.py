"""Every page that changes the catalogue, and its history."""

from flask import Blueprint

from grading.fields import Kind
from webmap.editing import answers, cells, deleting, files, grades_and_repairs, history, importing, records, surveys

blueprint = Blueprint("editing", __name__)
blueprint.register_error_handler(answers.Refusal, answers.refused)
blueprint.record_once(lambda setup: setup.app.jinja_env.globals.update(Kind=Kind, said=cells.said, clause=cells.clause))
for part in (deleting, files, history, importing, records, surveys, grades_and_repairs):
    blueprint.register_blueprint(part.blueprint)

"""The office's pages of patrols, dangers and disasters."""

from flask import Blueprint

from inventory.inspections import listings
from inventory.model import inspection_terms
from webmap.editing import answers
from webmap.patrols import disasters, ledger, rounds, visits

blueprint = Blueprint("patrols", __name__)
blueprint.register_error_handler(answers.Refusal, answers.refused)
blueprint.record_once(
    lambda setup: setup.app.jinja_env.globals.update(
        PATROL_LABELS=listings.HEADERS, DANGER_LABELS=listings.DANGER_HEADERS, CHECKLIST=inspection_terms.CHECKLIST
    )
)
for part in (disasters, ledger, rounds, visits):
    blueprint.register_blueprint(part.blueprint)

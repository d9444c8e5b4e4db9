"""The pages of the yearly plan."""

from flask import Blueprint

from inventory.planning.money import in_wan, in_words
from webmap.editing import answers
from webmap.planning import plan, rows

blueprint = Blueprint("planning", __name__)
blueprint.register_error_handler(answers.Refusal, answers.refused)
blueprint.add_app_template_filter(in_wan, "wan")
blueprint.add_app_template_filter(in_words, "money")
blueprint.add_app_template_global(plan.plans_in)
blueprint.add_app_template_global(plan.groups_in)
for part in (plan, rows):
    blueprint.register_blueprint(part.blueprint)

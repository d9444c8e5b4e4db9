"""The phone's page for patrols, its queue, and the office's pages that set a warden up."""

from webmap.phone import assigning, cards, patrols, queue

PAGES = (assigning, cards, patrols, queue)

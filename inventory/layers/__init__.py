"""Keeps an office's own map layers: named hazards, and the roads, rivers and villages to find one's way by."""

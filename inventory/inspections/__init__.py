"""Keeps patrols, the ledger of dangers, and the quick inspections that follow a disaster."""

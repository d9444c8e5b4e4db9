"""Imports zoning, faults and past earthquakes, and follows the response to a new one."""

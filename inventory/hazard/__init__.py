"""Seismic hazard: zoning, faults and past earthquakes, and what they mean for each site."""

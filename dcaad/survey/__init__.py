"""Beacons, captures and scan texts, turned into sightings."""

"""The geometry of maps, sketches and timelines."""

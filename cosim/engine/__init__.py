"""One run: the plant, protection, outages and faults, and the model that puts them together."""

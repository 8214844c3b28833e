"""A load export, as it was downloaded, becomes a value for each even step from midnight of its first day."""

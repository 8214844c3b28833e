"""Playing many runs, and playing stored ones again."""

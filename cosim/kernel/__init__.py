"""The clock, the log, the dice, components, and finding plug-ins. It knows nothing of grids or people."""

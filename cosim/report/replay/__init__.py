"""The replay of one run."""

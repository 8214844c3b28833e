"""Metrics, intervals and all that is worked out from runs and their logs: tables in, tables out."""

"""Dispatch, remedies and restoration: a picture becomes actions."""

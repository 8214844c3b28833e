"""The results folder, as this version and earlier ones write it."""

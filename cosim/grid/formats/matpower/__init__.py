"""MATPOWER's cases, as .m or .mat files."""

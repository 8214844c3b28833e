"""pandapower's nets: objects, files, and those that come with it."""

"""How a scenario names a cognition."""

from cosim.files.values import Name
from cosim.kernel.naming import PlugIn


class CognitionKeys(PlugIn):
    """`cream`, `intent`, `procedure`, `perfect`, `none`, an installed name, `module:Class` or `file.py:Class`."""

    use: Name = "cream"
    """The model. Every other key is one of its parameters."""

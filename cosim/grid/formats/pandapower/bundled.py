"""The networks that come with pandapower, by name, and our corrected 24-bus Reliability Test System."""

import inspect
import random
from collections.abc import Callable

from pandapower import networks, pandapowerNet

from cosim.files.errors import InputError, suggest
from cosim.grid.formats.pandapower.library import quiet

# In MVA, where it is not the usual one: 208 at 138 kV, which is buses 1 to 10, and 600 at 230 kV.
_RTS_RATE_B = {(1, 2): 250, (6, 10): 193} | dict.fromkeys([(11, 14), (12, 13), (12, 23), (13, 23), (14, 16)], 625)
_RTS_CABLES = (1, 2), (6, 10)


def bundled_names() -> list[str]:
    return list(_builders())


@quiet()
def bundled_net(name: str) -> pandapowerNet:
    """A fresh copy of the network of that name."""
    builders = _builders()
    if name not in builders:
        raise InputError(f"no built-in case {name}. {suggest(name, builders)}")
    # The Kerber networks draw their cable types from Python's global generator, and a name must mean one grid.
    state = random.getstate()
    random.seed(0)
    try:
        return builders[name]()
    finally:
        random.setstate(state)


def _rts24() -> pandapowerNet:
    """pandapower's case24_ieee_rts, with the taps, reactive limits and rateB of the MATPOWER case that it came from."""
    net = networks.case24_ieee_rts()
    net.name = "rts24"
    net.trafo["tap_side"] = "lv"
    net.sgen["min_q_mvar"], net.sgen["max_q_mvar"] = 0 - net.sgen.max_q_mvar, 0 - net.sgen.min_q_mvar
    ends = [(a + 1, b + 1) for a, b in zip(net.line.from_bus, net.line.to_bus, strict=True)]
    net.line["emergency_percent"] = [
        100 * _RTS_RATE_B.get(own, 208 if own[0] <= 10 else 600) / (175 if own[0] <= 10 else 500) for own in ends
    ]
    net.trafo["emergency_percent"] = 100 * 510 / 400
    net.line["type"] = ["cs" if own in _RTS_CABLES else "ol" for own in ends]
    return net


def _builders() -> dict[str, Callable[[], pandapowerNet]]:
    found = {name: value for name, value in sorted(vars(networks).items()) if _is_builder(name, value)}
    return {"rts24": _rts24, **found}


def _is_builder(name: str, value: object) -> bool:
    # The package also exports whatever its modules import, such as create_empty_network.
    if name.startswith("_") or not inspect.isfunction(value) or not value.__module__.startswith(networks.__name__):
        return False
    parameters = inspect.signature(value).parameters.values()
    return all(p.default is not p.empty or p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL) for p in parameters)

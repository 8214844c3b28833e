"""Warnings of methods that a user's cognition defines, and that its scenario never calls."""

from collections.abc import Iterable, Iterator

from cosim.engine.world import World


def idle_hooks(worlds: Iterable[World]) -> Iterator[str]:
    """A method that is called in any variant is meant for that one."""
    called: dict[tuple[str, str], bool] = {}
    for world in worlds:
        for path, loaded in world.plug_ins.items():
            if path[0] == "operator" and "human" not in path and loaded.overrides("risks"):
                per_step = world.setup.settings.operator.gate == "per_step" or getattr(
                    loaded.cls, "always_per_step", False
                )
                key = loaded.name, "risks() is never called under the whole-task gate. Write operator.gate: per_step."
                called[key] = called.get(key, False) or per_step
            for hook in ("failure_probability", "risks") if path[:2] == ("operator", "human") else ():
                if loaded.overrides(hook):
                    remedy = "Name it under operator.cognition, or use error_factor()."
                    called[loaded.name, f"{hook}() is never called in a part of operator.human. {remedy}"] = False
    yield from (f"{name}: {warning}" for (name, warning), is_called in called.items() if not is_called)

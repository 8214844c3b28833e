"""Warnings of keys that are set and can have no effect."""

from collections.abc import Iterable, Iterator
from functools import cache

from cosim.scenario.keys.top import Settings
from cosim.scenario.needs import gives_rates, unmet_needs, value_at


def idle_keys(variants: Iterable[Settings]) -> Iterator[str]:
    """A key that acts in any variant is meant for that one."""
    variants = list(variants)
    idle = [unmet_needs(settings) for settings in variants]
    yield from _in_vain(variants, idle)


def idle_protection(variants: Iterable[tuple[Settings, bool]]) -> Iterator[str]:
    """Each variant comes with whether its relay guards every branch, which only the relay's code tells."""
    keys = ["model", "trip_percent", "overload_delay", "instant_percent", "time_at_150_percent"]
    keys += ["assumed_emergency_percent"]

    def idle(settings: Settings) -> dict[str, str]:
        own = keys if settings.protection.has_trees else [*keys, "time_constant"]
        return {f"protection.{key}": "a branch that protection.relay does not guard" for key in own}

    variants = list(variants)
    return _in_vain([own for own, _ in variants], [idle(own) if guards_all else {} for own, guards_all in variants])


def _in_vain(variants: list[Settings], idle: list[dict[str, str]]) -> Iterator[str]:
    found = {}
    for path in dict.fromkeys(path for own in idle for path in own):
        setting = [own for settings, own in zip(variants, idle, strict=True) if _is_set(settings, path)]
        if setting and all(path in own for own in setting):
            found[path] = setting[0][path]
    for path, need in found.items():
        if not any(path.startswith(f"{section}.") for section in found):
            yield f"{path} has no effect without {need}."


def _is_set(settings: Settings, path: str) -> bool:
    if path == "reliability.background":  # true is its default, but whoever writes it expects failures
        written = settings.reliability.model_fields_set
        is_manifests = "faults" in written and not gives_rates(settings)  # which spells out every key
        return "background" in written and not (is_manifests and settings.reliability.background)
    return value_at(settings, path) not in (None, {}, value_at(_defaults(settings.preset), path))


@cache
def _defaults(preset: str) -> Settings:
    return Settings.model_validate(
        {"preset": preset, "grid": "any", "advisor": {"classes": {"all": {"machine_fails": 0}}}}
    )

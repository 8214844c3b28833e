"""Warnings of procedures whose probabilities of error are saturated before anything has happened."""

from collections.abc import Iterator
from functools import lru_cache

from cosim.files.errors import InputError
from cosim.files.inputs import InputFile, Inputs
from cosim.files.tree import Document, fold
from cosim.hra.alarm_handling import time_of_day_level
from cosim.hra.cream import CPCS, FUNCTIONS
from cosim.hra.error_models import counts, score_memberships
from cosim.hra.fuzzy import strongest
from cosim.scenario.builtin import builtin_procedures
from cosim.scenario.keys.top import Settings
from cosim.scenario.posts import Post
from cosim.tasks.model import TaskModel
from cosim.tasks.person import Conditions
from cosim.tasks.reading import read_task
from cosim.tasks.saturation import saturation_notes


def saturated_procedures(
    settings: Settings, posts: tuple[Post, ...], inputs: Inputs, document: Document
) -> Iterator[str]:
    plug_ins = dict(settings.plug_ins())
    for post in (post for post in posts if fold(plug_ins[post.cognition].use) == "procedure"):
        given = {fold(key): value for key, value in plug_ins[post.cognition].parameters.items() if value is not None}
        errors = given.get("errors", FUNCTIONS)
        errors = frozenset(map(fold, errors if isinstance(errors, list | tuple) else [errors]))
        name, place = str(given.get("task", "plain")), document.place(*post.cognition)
        try:
            built_in = builtin_procedures().get(name.casefold().replace("_", "-"))
            model = _read(InputFile(built_in, built_in.read_bytes()) if built_in else inputs.file(name, place))
        except InputError:
            continue  # refused, with its place, as the plug-in is loaded
        yield from saturation_notes(model, Conditions(_best_sum(settings, post), errors))


@lru_cache(maxsize=16)
def _read(file: InputFile) -> TaskModel:
    return read_task(file.path, file.content)


def _best_sum(settings: Settings, post: Post) -> int:
    """As a run starts, with each CPC that is assessed at its best level."""
    levels = {cpc: next(iter(own)) for cpc, own in CPCS.items()}
    if not isinstance(settings.start, str):
        levels["time_of_day"] = time_of_day_level(settings.start / 3600)
    levels |= {cpc: strongest(score_memberships(cpc, score)) for cpc, score in post.scores.items()}
    levels |= {cpc: next(iter(system.output)) for cpc, system in post.systems.items()}
    improving, reducing = counts(levels | post.levels, table=post.table)
    return improving - reducing

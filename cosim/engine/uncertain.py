"""A world for each run, where keys of the scenario are drawn anew for each."""

from cosim.engine.world import Machinery, World
from cosim.kernel.dice import quantile_of
from cosim.scenario.load import Scenario


def world_of_run(scenario: Scenario, usual: World, run: int) -> World:
    """`run` is the number whose random draws it takes."""
    if not scenario.uncertain:
        return usual
    drawn = {key: spread.at(quantile_of(scenario.seed, run, key)) for key, spread in scenario.uncertain.items()}
    setup = scenario.setup_with(usual.setup, {key: value for key, (value, _) in drawn.items()})
    world = World(scenario, setup, usual.machinery if setup.case is usual.setup.case else Machinery(setup.case))
    world.drawn = {key: plain for key, (_, plain) in drawn.items()}
    return world

"""The `grid` section."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, GetPydanticSchema, PlainSerializer, WithJsonSchema

from cosim.files.schema import Section, written
from cosim.files.values import Factor, Margin, Name, Number, Percent, Share, Word


def _rated(given: Any) -> Any:
    if not isinstance(given, dict):
        raise ValueError("give each branch's rating in MVA, as in {13-23: 450}.")
    return {name: mva for name, mva in given.items() if mva is not None}


# A mapping that is held as pairs, since these keys must hash.
ByBranch = Annotated[
    tuple[tuple[str, float], ...],
    GetPydanticSchema(lambda _, handler: handler(dict[Name, Annotated[Number, Field(gt=0)]])),
    BeforeValidator(_rated),
    AfterValidator(lambda ratings: tuple(ratings.items())),
    PlainSerializer(dict),
    WithJsonSchema({"type": "object"}),
]


class Ratings(Section):
    """Branch ratings. `ratings: n_minus_1` is short for `{source: n_minus_1}`."""

    source: Annotated[Literal["case", "base_flow", "n_minus_1", "unlimited"], Word] = "case"
    """The case's own; derived from the base flow, or from the highest flow after any single outage; or none at all."""
    margin: Margin = 0.2
    """A derived rating lies this far above its flow. An assumption."""
    min_mva: Annotated[Number, Field(gt=0)] | None = None
    """No derived rating is lower. By default a tenth of the median one, so that idle branches do not trip at once."""
    only_missing: bool = False
    """Derive ratings only where the case has none, or a placeholder."""
    table: Name | None = None
    """A table of ratings in MVA. They hold for the branches that it lists, whatever the source."""
    column: Name | None = None
    """The table's column of ratings, if it has another name than `rating_mva`."""
    emergency_column: Name | None = None
    """The table's column of emergency ratings, such as `LTE Rating`, for `protection.trip_percent: emergency`."""
    scale: Factor = 1.0
    """Multiplies every rating."""
    min_margin: Margin | None = None
    """Last of all, raises any rating to at least this far above its base flow."""
    branches: ByBranch = written({})
    """Ratings in MVA by branch, as in `{13-23: 450}`. They hold as they are written, whatever else is set here."""

    _short_for = "source"


class GridKeys(Section):
    """The grid and how it answers a disturbance. `grid: rts24` is short for `{case: rts24}`."""

    case: Name
    """A built-in name, or the path of a case from this file."""
    flow: Annotated[Literal["ac", "dc"], Word] = "ac"
    """The power-flow model."""
    solver: Annotated[Literal["fast", "pandapower"], Word] = "fast"
    """`pandapower` runs the same rules on `runpp`, as a slow reference."""
    dispatch: Annotated[Literal["as_given", "opf", "secure"], Word] = "as_given"
    """The case's own dispatch; the cheapest one within the ratings; or the cheapest that is also N-1 secure."""
    max_loading_percent: Percent = 95
    """With `opf` or `secure`: the dispatch is tightened until the base case stays under this loading."""
    load_scale: Factor = 1.0
    """Multiplies every firm load."""
    ratings: Ratings = Ratings()
    loading: Annotated[Literal["current", "mva"], Word] = "current"
    """What a rating limits in AC flow: the current, as in pandapower, or the apparent power, as in MATPOWER."""
    allow_base_overloads: bool = False
    """Run although branches are overloaded before anything has happened."""
    reactive_limits: bool = True
    """Whether units keep to their reactive limits."""
    primary_reserve: Share = 0.2
    """How far above its set point a unit follows an imbalance, as a share of its capacity. An assumption."""
    min_voltage_pu: Annotated[Number, Field(ge=0, le=1)] = 0.8
    """Load is shed below this voltage. An assumption."""
    shedding_step: Annotated[Share, Field(ge=0.02)] = 0.1
    """The share of a bus's demand in one step of under-voltage shedding. An assumption."""

    _short_for = "case"

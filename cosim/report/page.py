"""report.html: one file that needs no network."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from cosim.report.contents import Content, figures_in, gather
from cosim.report.wording import campaign_finding, sentence
from cosim.store import folder
from cosim.store.results import Results

MOST_CAVEATS = 12


def write_report(results: Results) -> Path:
    path = results.folder / folder.REPORT
    folder.write_atomically(path, render(results).encode(errors="replace"))
    return path


def render(results: Results) -> str:
    scenario, finding = results.manifest["scenario"], campaign_finding(results.summary(), results.manifest)
    return page("report", scenario["name"], gather(results), finding, scenario["description"], caveats_of(results))


def caveats_of(results: Results) -> list[str]:
    """In a sweep, each of thousands of points can have a caveat of its own."""
    caveats = [sentence(caveat) for caveat in results.caveats()]
    if len(caveats) <= MOST_CAVEATS:
        return caveats
    rest = f"There are {len(caveats) - MOST_CAVEATS:,} more. Results.caveats() has all."
    return [*caveats[: MOST_CAVEATS - 1], caveats[-1], rest]


def page(
    kind: str,
    title: str,
    contents: list[Content],
    finding: str = "",
    description: str = "",
    caveats: Sequence[str] = (),
) -> str:
    figures = {name: figure.to_plotly_json() for name, figure in figures_in(contents).items()}
    template = templates().get_template("page.html")
    return template.render(
        kind=kind,
        title=title,
        finding=finding,
        description=description,
        caveats=caveats,
        contents=contents,
        figures=figures,
        style=_asset("page.css"),
        scripts=[get_plotlyjs(), _asset("page.js")] if figures else [],
    )


def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("cosim.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda value: type(value).__name__
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def _asset(name: str) -> str:
    return (files("cosim.report") / "templates" / name).read_text(encoding="utf-8")

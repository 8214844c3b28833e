"""The report's figures as objects, and as files for a paper."""

from pathlib import Path

from plotly.graph_objects import Figure

from cosim.files.errors import InputError, Problem
from cosim.files.extras import extra
from cosim.report.blocks import Charts
from cosim.report.contents import gather
from cosim.report.plots import literal
from cosim.report.printing import redraw
from cosim.store.results import Results

FORMATS = (".svg", ".pdf", ".png")
# Text stays text that can be edited and searched, and a user's $ starts no formula.
_STYLE = {"svg.fonttype": "none", "pdf.fonttype": 42, "text.parse_math": False, "text.usetex": False, "font.size": 9}


def figures(results: Results) -> dict[str, Figure]:
    """Each figure of the report by name, with the title and the legend that it needs to stand alone."""
    groups = [block for content in gather(results) for block in content.blocks if isinstance(block, Charts)]
    return {
        chart.name: chart.figure.update_layout(title_text=literal(chart.title), margin_t=56)
        for group in groups
        for chart in group.charts
    }


def save_figure(figure: Figure, path: str | Path) -> Path:
    """Writes one of those figures as SVG, PDF or PNG. Matplotlib draws it, since Plotly would need a browser."""
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise InputError(Problem(f"a figure's file must end in {', '.join(FORMATS[:-1])} or {FORMATS[-1]}.", path))
    matplotlib, canvas = (extra(name, "figures", "saving a figure") for name in ("matplotlib", "matplotlib.figure"))
    with matplotlib.rc_context(_STYLE):
        size_inches = (figure.layout.width or 640) / 100, (figure.layout.height or 400) / 100
        sheet = canvas.Figure(figsize=size_inches, layout="constrained")
        redraw(figure, sheet.subplots())
        try:
            sheet.savefig(path, dpi=300)
        except OSError as error:
            raise InputError(Problem(f"the figure cannot be written: {error.strerror}.", path)) from None
    return path

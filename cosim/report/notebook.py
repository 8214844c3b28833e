"""Results as a notebook shows them: the finding, the caveats and one table. It reads no events."""

import numpy as np

from cosim.report.page import caveats_of, templates
from cosim.report.tables import mean_rows, run_rows
from cosim.report.variants import MOST_POINTS
from cosim.report.wording import campaign_finding, telling_metrics
from cosim.store.results import Results


def notebook_html(results: Results) -> str:
    summary, scenario = results.summary(), results.manifest["scenario"]
    names = list(scenario["variants"])
    shown = summary[summary.variant.isin(names[:MOST_POINTS])]
    metrics = {name: own for name, own in telling_metrics(summary, results.manifest).items() if not own.of_recovery}
    is_weighted = not np.allclose(summary.effective_runs, summary.runs - summary.failed, rtol=1e-9)
    note = f"Means per run, over their {100 * scenario['confidence']:g}\N{NO-BREAK SPACE}% confidence intervals."
    if len(names) > MOST_POINTS:
        note += f" These are the first {MOST_POINTS} of {len(names):,} variants; summary() has all."
    template = templates().get_template("notebook.html")
    return template.render(
        title=scenario["name"],
        finding=campaign_finding(summary, results.manifest),
        caveats=caveats_of(results),
        variants=names[:MOST_POINTS],
        rows=run_rows(shown, is_weighted) | mean_rows(shown, metrics),
        note=note,
    )

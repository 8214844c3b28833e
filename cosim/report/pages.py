"""What is written for people to read once a campaign has run."""

import warnings
from pathlib import Path

from cosim.files.errors import InputError
from cosim.report.page import write_report
from cosim.report.replay.writing import write_worst_replays
from cosim.store.errors import CampaignError, Unrepeatable
from cosim.store.results import Results, mark_unrepeatable


def write_after_campaign(results: Results) -> Path:
    """The report, and the replays that it links to. The plug-ins have just been run, so they may be again."""
    try:
        write_worst_replays(results, allow_code=True)
    except InputError:
        pass  # a run that never ended cannot be played again
    except Unrepeatable as error:
        mark_unrepeatable(results, error.variant)
    except CampaignError as error:
        if not results.manifest.get("unrepeatable"):  # or else a caveat says it
            warnings.warn(str(error), RuntimeWarning, stacklevel=3)
    return write_report(results)

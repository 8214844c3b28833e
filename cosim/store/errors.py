"""What can stop a campaign whose input is sound."""


class CampaignError(RuntimeError):
    """The campaign could not go on. What it had stored is kept, and running it again resumes from there."""

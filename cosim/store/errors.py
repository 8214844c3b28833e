"""What can stop a campaign whose input is sound."""


class CampaignError(RuntimeError):
    """The campaign could not go on. What it had stored is kept, and running it again resumes from there."""


class Unrepeatable(CampaignError):
    """A plug-in has made a run of this variant come out otherwise the second time."""

    def __init__(self, message: str, variant: str = "") -> None:
        super().__init__(message)
        self.variant = variant

"""A hot-wire campaign as a step of a study. Its profiles join the scores like any others."""

from pathlib import Path

from wakeflow.hotwire import campaign_files, reduce_campaign


def inputs(campaign: Path) -> list[Path]:
    """Every file whose change needs a new reduction."""
    return campaign_files(campaign)


def reduce(campaign: Path, out: Path, *, cores: int = 1) -> list[str]:
    """Write the campaign's tables into `out`, reducing only the records that changed."""
    reduction = reduce_campaign(campaign, out, cores=cores)
    reduction.write(out)
    return reduction.problems

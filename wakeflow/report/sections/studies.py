"""Several studies in one figure, such as the wakes of one, two and three turbines."""

from dataclasses import replace

from wakeflow.report.plots.evolution import evolution_panels
from wakeflow.report.plots.panels import DASHES, Curve, has_measurement, panel_figure
from wakeflow.report.plots.profiles import ProfileSet, series_look
from wakeflow.report.section import Section

_MARKERS = "os^D"


def section(studies: list[ProfileSet]) -> Section:
    part = Section("Studies together")
    usable = [s for s in studies if any(series.converged for series in s.results.shown)]
    usable = usable[: len(DASHES)]
    part.warnings = [
        f"{study.results.folder} is left out: the figure takes {len(DASHES)} solved studies."
        for study in studies
        if study not in usable
    ]
    if not usable:
        return part
    panels = [evolution_panels(study) for study in usable]
    # Stations that differ in direction, or probes in what they see, cannot share axes.
    if len({tuple((p.title, p.y_label) for p in own) for own in panels}) > 1:
        panels = [evolution_panels(study, in_plan=True) for study in usable]
    names = [str(study.results.manifest.get("name")) for study in usable]
    if len(set(names)) < len(names):
        names = [f"{name} #{number}" for number, name in enumerate(names, start=1)]
    closure = usable[0].results.shown[0].closure
    merged = [
        replace(
            same[0],
            curves=[
                curve
                for index, panel in enumerate(same)
                for curve in _curves(usable[index], panel.curves, closure, names[index], index)
            ],
        )
        for same in zip(*panels, strict=True)
    ]
    caption = "Deficit and intensity downstream in each study, each over its own D and U∞."
    synthetic = has_measurement(merged) and any(study.results.synthetic for study in usable)
    part.figures = [panel_figure("evolution", caption, merged, share="row", synthetic=synthetic)]
    return part


def _curves(
    study: ProfileSet, curves: list[Curve], closure: str, name: str, index: int
) -> list[Curve]:
    """The measurement and one simulation, by preference of this closure, in the study's dashes."""
    series = max(study.results.shown, key=lambda series: series.closure == closure)
    label = series_look(study.results, series).label
    chosen = []
    for curve in curves:
        if curve.look.kind == "points" or curve.look.label == label:
            look = replace(curve.look, dashes=DASHES[index], marker=_MARKERS[index])
            chosen.append(replace(curve, look=replace(look, label=f"{name}: {look.label}")))
    return chosen

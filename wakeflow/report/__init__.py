"""Figures and the HTML page, drawn from a results folder alone."""

from wakeflow.report.answer import headline
from wakeflow.report.build import write_report
from wakeflow.report.plots.fields import plot_barycentric, plot_mesh_cut, plot_plan
from wakeflow.report.plots.profiles import plot_profile
from wakeflow.report.plots.runs import plot_residuals
from wakeflow.report.plots.scores import plot_verdict
from wakeflow.report.plots.sweeps import plot_sweep
from wakeflow.report.results import Results, load_results
from wakeflow.report.style import new_figure

__all__ = [
    "Results",
    "headline",
    "load_results",
    "new_figure",
    "plot_barycentric",
    "plot_mesh_cut",
    "plot_plan",
    "plot_profile",
    "plot_residuals",
    "plot_sweep",
    "plot_verdict",
    "write_report",
]

"""Draw the README's figure from the results folder of cases/ntnu-bt2, given as the argument."""

import sys
from pathlib import Path

from wakeflow.report import load_results, new_figure, plot_profile

results = load_results(sys.argv[1])
figure, panels = new_figure(1, 2, "double")
for axes, quantity in zip(panels, ("u", "uu"), strict=True):
    plot_profile(axes, results, "1D", quantity).set_title("")
figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
figure.savefig(Path(__file__).parents[1] / "docs" / "blind-test-2.png", dpi=160)

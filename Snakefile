"""wakeflow's workflow. `wakeflow run` calls it; so does plain Snakemake:

    snakemake --profile profiles/local --config study=cases/ntnu-bt2 out=results
"""

from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"


workdir: FOLDER.root


rule all:
    default_target: True
    input:
        PLAN["goal"],


include: "rules/flow.smk"
include: "rules/measurements.smk"
include: "rules/results.smk"

"""wakeflow's workflow. `wakeflow run` calls it; so does plain Snakemake:

    snakemake --profile profiles/local --config study=cases/ntnu-bt2 out=results
"""

from snakemake.utils import min_version

min_version("9.27")


include: "rules/common.smk"


workdir: STUDY.folder.root


rule all:
    default_target: True
    localrule: True
    retries: 0
    input:
        GOAL,
    log:
        last_try_path("conclude", "study"),
    run:
        STUDY.conclude()


include: "rules/flow.smk"
include: "rules/measurements.smk"
include: "rules/results.smk"

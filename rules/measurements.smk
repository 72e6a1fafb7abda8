rule reduce_campaign:
    input:
        needs("reduce"),
    output:
        record("reduce"),
    log:
        log_of("reduce"),
    threads: workflow.cores
    run:
        perform(FOLDER.root, "reduce", wildcards.name, threads)


rule gather_profiles:
    input:
        needs("measure"),
    output:
        record("measure"),
    log:
        log_of("measure"),
    run:
        perform(FOLDER.root, "measure", wildcards.name, threads)


rule compare_campaign:
    input:
        needs("compare"),
    output:
        record("compare"),
    log:
        log_of("compare"),
    run:
        perform(FOLDER.root, "compare", wildcards.name, threads)

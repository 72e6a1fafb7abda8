rule reduce_campaign:
    localrule: True
    input:
        needs("reduce"),
    output:
        record("reduce"),
    log:
        log_of("reduce"),
    threads: available_cores()
    run:
        STUDY.perform("reduce", wildcards.name, threads)


rule gather_profiles:
    localrule: True
    input:
        needs("measure"),
    output:
        record("measure"),
    log:
        log_of("measure"),
    run:
        STUDY.perform("measure", wildcards.name, threads)


rule compare_campaign:
    localrule: True
    input:
        needs("compare"),
    output:
        record("compare"),
    log:
        log_of("compare"),
    run:
        STUDY.perform("compare", wildcards.name, threads)

rule collect_tables:
    localrule: True
    input:
        needs("collect"),
    output:
        record("collect"),
    log:
        log_of("collect"),
    run:
        STUDY.perform("collect", wildcards.name, threads)


rule draw_report:
    localrule: True
    input:
        needs("report"),
    output:
        record("report"),
    log:
        log_of("report"),
    run:
        draw_report(STUDY.folder.root)

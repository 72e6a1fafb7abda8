rule collect_tables:
    input:
        needs("collect"),
    output:
        record("collect"),
    log:
        log_of("collect"),
    run:
        perform(FOLDER.root, "collect", wildcards.name, threads)


rule draw_report:
    input:
        needs("report"),
    output:
        record("report"),
    log:
        log_of("report"),
    run:
        draw_report(FOLDER.root)

rule build_mesh:
    input:
        needs("mesh"),
    output:
        record("mesh"),
    log:
        log_of("mesh"),
    run:
        perform(FOLDER.root, "mesh", wildcards.name, threads)


rule solve_flow:
    input:
        needs("solve"),
    output:
        record("solve"),
    log:
        log_of("solve"),
    threads: cost("ranks")
    resources:
        mem_mb=cost("memory_mb"),
    run:
        perform(FOLDER.root, "solve", wildcards.name, threads)


rule sample_flow:
    input:
        needs("sample"),
    output:
        record("sample"),
    log:
        log_of("sample"),
    run:
        perform(FOLDER.root, "sample", wildcards.name, threads)


rule simulate_turbines:
    input:
        needs("simulate"),
    output:
        record("simulate"),
    log:
        log_of("simulate"),
    run:
        perform(FOLDER.root, "simulate", wildcards.name, threads)

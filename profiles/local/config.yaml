executor: local
cores: all
# A job that is killed goes on from its checkpoint.
retries: 2
keep-going: true
scheduler: greedy
# wakeflow locks the folder itself, in a way that a killed command cannot leave behind, and decides
# by content which jobs are due.
nolock: true
ignore-incomplete: true
rerun-triggers: mtime

executor: local
cores: all
keep-going: true
# wakeflow locks the folder itself, in a way that a killed command cannot leave behind, and decides
# by content which jobs are due.
nolock: true
rerun-incomplete: true
rerun-triggers: mtime
scheduler: greedy

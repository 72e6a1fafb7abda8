#!/usr/bin/env bash
# A one-node SLURM for the tests, from Debian's slurm-wlm and munge. Run it as root.
#
#     bash .ci/slurm.sh start    prints the SLURM_CONF to export; the tests find it by themselves
#     bash .ci/slurm.sh stop
#
# It listens on loopback only, keeps no accounts, and has its own key and settings in one folder,
# so it touches no other SLURM on the machine.
set -euo pipefail
PATH=$PATH:/usr/sbin
folder=/run/wakeflow-slurm
export SLURM_CONF=$folder/slurm.conf

configure() {
    cat <<EOF
ClusterName=wakeflow
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=2
# Without accounts, squeue is the only place where an ended job's state can be read.
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=localhost Default=YES
PartitionName=short Nodes=localhost MaxTime=60
EOF
}

start() {
    stop
    mkdir -p -m 755 "$folder" "$folder/state" "$folder/spool"
    configure >"$SLURM_CONF"
    mungekey --create --keyfile="$folder/munge.key"
    munged --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
        --pid-file="$folder/munged.pid" --log-file="$folder/munged.log" --seed-file="$folder/seed"
    # The daemons listen on the address of the host's name, so they are given a name of their own.
    local as_localhost=(unshare --uts sh -c 'hostname localhost && exec "$@"' sh)
    if ! unshare --uts true 2>/dev/null; then
        as_localhost=()
        if ! getent ahostsv4 "$(hostname)" | grep -q '^127\.0\.0\.1 '; then
            echo "SLURM would listen beyond loopback: map $(hostname) to 127.0.0.1" >&2
            return 1
        fi
    fi
    "${as_localhost[@]}" slurmctld
    "${as_localhost[@]}" slurmd -N localhost
    for _ in $(seq 60); do
        if [ "$(sinfo --noheader --partition=main --format=%t 2>/dev/null)" = idle ]; then
            echo "export SLURM_CONF=$SLURM_CONF"
            return
        fi
        sleep 0.5
    done
    tail "$folder"/*.log >&2
    return 1
}

is_running() {
    [ -f "$folder/$1.pid" ] && [ "$(ps -o comm= -p "$(cat "$folder/$1.pid")")" = "$1" ]
}

stop() {
    if is_running slurmctld; then
        scancel --me || true
        for _ in $(seq 20); do
            [ -z "$(squeue --noheader)" ] && break
            sleep 0.5
        done
    fi
    for daemon in slurmd slurmctld munged; do
        if is_running $daemon; then
            kill "$(cat "$folder/$daemon.pid")"
            for _ in $(seq 40); do
                is_running $daemon || break
                sleep 0.25
            done
        fi
    done
    rm -rf "$folder"
}

case "${1:-}" in
    start | stop) "$1" ;;
    *) echo "usage: $0 start|stop" >&2 && exit 2 ;;
esac

#!/usr/bin/env bash
# A one-node SLURM for the tests, from Debian's slurm-wlm and munge. Run it as root.
#
#     bash .ci/slurm.sh start    prints the SLURM_CONF to export; the tests find it by themselves
#     bash .ci/slurm.sh stop
#
# It listens on loopback only, and has its own key and settings in one folder, so it touches no
# other SLURM on the machine. `start accounting` also keeps accounts, one of them `wind`;
# that needs slurmdbd, mariadb-server-core and mariadb-client-core.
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

keep_accounts() {
    cat >>"$SLURM_CONF" <<EOF
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort=16819
AccountingStoragePass=$folder/munge.socket
AccountingStorageEnforce=associations
EOF
    install -m 600 /dev/stdin "$folder/slurmdbd.conf" <<EOF
DbdHost=localhost
DbdPort=16819
CommunicationParameters=NoInAddrAny
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
PidFile=$folder/slurmdbd.pid
LogFile=$folder/slurmdbd.log
StorageType=accounting_storage/mysql
EOF
    export MYSQL_UNIX_PORT=$folder/accounts/socket
    mkdir -m 700 "$folder/accounts"
    (umask 077 && exec setsid mariadbd --no-defaults --user=root --datadir="$folder/accounts" \
        --skip-networking --skip-grant-tables --socket="$MYSQL_UNIX_PORT" \
        --innodb-log-file-size=8M --pid-file="$folder/mariadbd.pid") &>"$folder/mariadbd.log" &
    soon mariadb --no-defaults --execute=quit
    "$@" slurmdbd
    soon sacctmgr --immediate add cluster wakeflow
    sacctmgr --immediate add account wind >/dev/null
    sacctmgr --immediate add user root account=wind >/dev/null
}

soon() {
    for _ in $(seq 120); do
        "$@" &>/dev/null && return
        sleep 0.5
    done
    tail "$folder"/*.log >&2
    return 1
}

is_idle() {
    [ "$(sinfo --noheader --partition=main --format=%t)" = idle ]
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
    if [ "${1:-}" = accounting ]; then
        keep_accounts "${as_localhost[@]}"
    fi
    "${as_localhost[@]}" slurmctld
    "${as_localhost[@]}" slurmd -N localhost
    soon is_idle
    echo "export SLURM_CONF=$SLURM_CONF"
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
    for daemon in slurmd slurmctld slurmdbd mariadbd munged; do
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
    start | stop) "$@" ;;
    *) echo "usage: $0 start [accounting] | stop" >&2 && exit 2 ;;
esac

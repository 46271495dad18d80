#!/bin/bash
# usage: sbatch --nodes N zlrs.sbatch INPUT OUTPUT [RUN OPTIONS]
#
# The broker and the sink run on the first node, and one worker on each node. Shortly before the
# time limit the run saves OUTPUT.checkpoint and the job requeues itself, until the run is complete.
# The zlrs commands must be on PATH, and OUTPUT's folder must be shared among the nodes.
#SBATCH --job-name=zlrs
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

input=${1:?usage: sbatch zlrs.sbatch INPUT OUTPUT [RUN OPTIONS]}
output=${2:?name an OUTPUT file}
shift 2
port=${PORT:-$((20000 + SLURM_JOB_ID % 10000))}
export ZLRS_BROKER=$SLURMD_NODENAME:$port
export ZLRS_KEY=${ZLRS_KEY:-$output.key}
[ -e "$ZLRS_KEY" ] || zlrs-ctl keygen "$ZLRS_KEY" || exit

zlrs-broker "$input" --listen "*:$port" --checkpoint "$output.checkpoint" "$@" &
broker=$!
zlrs-sink "$output" &
sink=$!
# The loss of a node ends neither the other workers nor the run.
srun --no-kill --kill-on-bad-exit=0 --wait=0 --cpu-bind=none zlrs-worker &
workers=$!

out_of_time=
trap 'out_of_time=yes; kill -TERM $broker' USR1
trap 'kill -TERM $broker' TERM
# A trap makes `wait` return early.
while wait $broker; status=$?; kill -0 $broker 2>/dev/null; do :; done

# Only those that never met the broker are still there.
kill -TERM $sink $workers 2>/dev/null
wait

if [ "$status" = 3 ] && [ -n "$out_of_time" ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"

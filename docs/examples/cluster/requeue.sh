#!/bin/bash
#SBATCH --cpus-per-task=32
#SBATCH --time=4:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
# usage: sbatch requeue.sh NAME INSTANCE [flags of bnp solve]

name=$1
shift
srun bnp solve "$@" --processes "$SLURM_CPUS_PER_TASK" --checkpoint "$name.checkpoint" --output "$name.result.json"
[ $? -le 1 ] || exit 1 # bad input or a crash, which another job would only repeat

status=$(python -c 'import sys, bnp; print(bnp.read_result(sys.argv[1]).status)' "$name.result.json")
if [ "$status" = interrupted ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi

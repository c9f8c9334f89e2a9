#!/bin/sh
# Runs one shard of a batch in each task of a Slurm job array:
#
#   sbatch --array=1-4 slurm-array.sh recordings cleaned --preset ocular,pop
#
# Task 3 can be resubmitted alone, since the batch remembers how many there were:
#
#   sbatch --array=3 slurm-array.sh recordings cleaned --preset ocular,pop
#
# Set SHARDS to state that number yourself, and EEGMEND to the program's path if it is not on PATH.
#SBATCH --job-name=eegmend
#SBATCH --cpus-per-task=1
#SBATCH --output=eegmend-%A-%a.log
set -eu

in=$1 out=$2
shift 2
exec "${EEGMEND:-eegmend}" batch "$in" -o "$out" \
	--shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
	--jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"

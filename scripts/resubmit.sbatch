#!/bin/bash
# A Slurm job that submits itself again until the case is done. From the case's folder:
#   sbatch resubmit.sbatch
#SBATCH --job-name=rotini
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=64
#SBATCH --time=24:00:00
#SBATCH --output=rotini-%j.log
set -euo pipefail

minutes=1425 # a little less than --time, which leaves room for the last checkpoint

# Any failure ends the chain here, by its exit status.
mpirun rotini run case.toml --output results --restart --set "checkpoint.wall_time_limit=$minutes"

# So does a run that has finished, or that was stopped by a signal or by results/STOP.
if grep -q 'stopped by the wall-time limit' results/summary.json; then
  sbatch "$0"
fi

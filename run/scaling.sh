#!/usr/bin/env bash
#SBATCH --job-name=solenoid-scaling
#SBATCH --nodes=4
#SBATCH --ntasks=128
#SBATCH --exclusive
#SBATCH --time=01:00:00
#
# Strong and weak scaling of one 3D projection on 1, 2, 4, ... ranks, as one CSV table.
#
#   sbatch --nodes=16 --ntasks=1024 run/scaling.sh          under Slurm
#   RANKS=4 STRONG_SIZE=128 run/scaling.sh                  under mpiexec
#   SOLVERS=default run/scaling.sh -bc periodic             arguments go to `solenoid study`
set -euo pipefail

: "${SOLENOID:=$(command -v build/solenoid || echo solenoid)}"
: "${RANKS:=${SLURM_NTASKS:-2}}" # the most ranks
: "${STRONG_SIZE:=256}"          # points per axis of the fixed grid
: "${WEAK_SIZE:=128}"            # points per axis on one rank
: "${SOLVERS:=stencilmg,fft}"
: "${OUTPUT:=scaling.csv}"
: "${LAUNCHER:=$([[ -n ${SLURM_JOB_ID:-} ]] && echo srun || echo mpiexec)}" # must take -n RANKS

read -r -a launcher <<< "$LAUNCHER"
part="$OUTPUT.part"
trap 'rm -f "$part"' EXIT

# The weak grid doubles along z, y and x in turn as the ranks double.
weak_grid() {
  local sizes=("$WEAK_SIZE" "$WEAK_SIZE" "$WEAK_SIZE") axis=2 left
  for ((left = $1; left > 1; left /= 2, axis = (axis + 2) % 3)); do sizes[axis]=$((2 * sizes[axis])); done
  echo "${sizes[0]}x${sizes[1]}x${sizes[2]}"
}

# measure KIND RANKS GRID [OPTION...] adds rows to the table. A run that fails does not end the others.
status=0 rows=0
measure() {
  echo "== $1 scaling, $2 ranks"
  rm -f "$part"
  "${launcher[@]}" -n "$2" "$SOLENOID" study -flow random -spacing 1 -bc dirichlet -margin_cells 0 \
    -solvers "$SOLVERS" -sizes "$3" -output "$part" "${@:4}" || status=$?
  [[ -f $part ]] || return 0
  ((rows++)) || sed -n '1s/^/scaling,/p' "$part" > "$OUTPUT"
  sed "1d; s/^/$1,/" "$part" >> "$OUTPUT"
}

for ((ranks = 1; ranks <= RANKS; ranks *= 2)); do
  measure strong "$ranks" "${STRONG_SIZE}x${STRONG_SIZE}x${STRONG_SIZE}" "$@"
  measure weak "$ranks" "$(weak_grid "$ranks")" "$@"
done
((rows == 0)) || echo "All rows are in $OUTPUT"
exit "$status"

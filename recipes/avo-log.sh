# The AVO recipes start from one well. Source this after prelude.sh, with the recipe's arguments: [LOG [TOP,BOTTOM]].
# It writes well.csv, in depth: the log given by path, or else one that seisq makes up. TOP,BOTTOM are the depths of a
# reservoir, for a log that has no saturation curve; by default the middle tenth of the log.

given_log=${1:-}
given_reservoir=${2:-}
if [[ -n $given_log ]]; then
  need "$given_log" "[LOG.las [RESERVOIR_TOP,BOTTOM]]"
  seisq log "$given_log" --gaps interpolate -o well.csv
else
  seisq log-make -o well.csv
fi

# reservoir_well SATURATION FLUID: the well with that water saturation in its reservoir. A given log keeps its velocities,
# and its own saturation if it has one.
reservoir_well() {
  [[ -n $given_log ]] || { seisq log-make --saturation "$1" --hydrocarbon "$2"; return; }
  local middle
  middle=$(awk -F, 'NR == 2 { top = $1 } { base = $1 } END { print top + 0.45 * (base - top) "," top + 0.55 * (base - top) }' well.csv)
  awk -F, -v OFS=, -v reservoir="${given_reservoir:-$middle}" -v inside="$1" '
    BEGIN { split(reservoir, depth, ",") }
    NR == 1 { own = /saturation/ }
    own { print; next }
    { print $0, (NR == 1 ? "saturation" : ($1 >= depth[1] && $1 < depth[2] ? inside : 1)) }' well.csv
}

# The paper's survey.
wave=(--ricker 30 --reference-frequency 30)
angles=(--angles 0:5:30)

# score TITLE RESULT TRUE START [PICTURE]: one line of the errors left, as shares of the start's.
score() {
  seisq log-compare "$2" --with "$3" --start "$4" ${5:+--plot "$5"} |
    awk -F, -v title="$1" 'NR > 1 && $1 ~ /^(vp|vs|rho|1\/q[ps](_[0-9]+hz)?)$/ && $8 != "" { line = line sprintf("  %s %.2f", $1, $8) }
      END { printf "%-46s%s\n", title, line }'
}

# For the recipes of reflection lines. Warnings go to bands.log.
#
# bands GATHERS "LO,HI ..." OPTIONS...   prints qestimate's intervals for each band, to show how far Q depends on it.
bands() {
  local gathers=$1 list=$2 band
  shift 2
  for band in $list; do
    seisq qestimate "$gathers" --band "$band" "$@" --quiet 2>>bands.log |
      awk -F, -v band="${band/,/ to }" 'NR > 1 { printf "  %-9s Hz, %.2f to %.2f s: Q = %5.0f ± %-5.0f %s\n", band, $1, $2, $3, $4, $7 }'
  done
}
: >bands.log

# centroids BEFORE AFTER "FROM,TO ..."   prints the centroid of the amplitude spectrum in each window, and draws the last one's.
centroids() {
  local window stage files=("$1" "$2")
  for window in $3; do
    printf "  %s s:" "${window/,/ to }"
    for stage in 0 1; do
      seisq spectrum "${files[stage]}" --tmin "${window%,*}" --tmax "${window#*,}" --taper 0.1 2>>bands.log |
        seisq window --key frequency --max 80 -o spectrum-$stage.csv
      awk -F, 'NR > 1 { sum += $2; moment += $1 * $2 } END { printf "  %.1f Hz", moment / sum }' spectrum-$stage.csv
    done
    echo
  done
  seisq plot spectrum-{0,1}.csv --y decibels --min -40 --titles Before,After --title "Spectra from ${window/,/ to } s" -o spectra.png
}

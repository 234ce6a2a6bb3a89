#!/usr/bin/env bash
# A hammer line in Wellington, from raw blows to layers of Vs and Qs, by the dispersion and decay of its Rayleigh waves.
# --shots names the shot points to use; they should include both ends (1 to 3 are at one, and 4 to 6 at the other).
set -euo pipefail
source "$(dirname "$0")/../prelude.sh"
if [[ ! -e ${1:-} || ($# -ne 1 && ($# -ne 3 || $2 != --shots)) ]]; then
  echo "Usage: recipes/wellington/surface-waves.sh PATH/TO/wghs_masw.sgy [--shots 1,3,4,6]" >&2
  exit 2
fi

# The band runs from the geophones' 4.5 Hz to about where their 2 m spacing aliases a wave in soil, and the velocities are
# those of any soil. The five blows at each shot point are stacked by dispersion itself.
seisq window "$1" --key ep --values "${3:-1,2,3,4,5,6}" --tmin 0 |
  seisq dispersion --band 5,50 --velocities 80,800 --plot dispersion.png -o curve.csv
seisq dispersion-invert curve.csv --reference-frequency 25 --rho 1850 \
  --averages averages.csv --depths 2,4,6,10 --plot layers.png -o layers.csv

cat layers.csv
awk -F, 'NR > 1 { printf "Top %s m: vs %.0f ± %.0f m/s, Qs %.1f ± %.1f (%s).\n", $1, $2, $3, $4, $5, $6 }' averages.csv

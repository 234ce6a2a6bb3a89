#!/usr/bin/env bash
# Measures Q on crossline 1155 of the Penobscot stack (Nova Scotia Department of Energy, CNSOPB and dGB), and removes
# the loss where it is resolved.
#
#   recipes/penobscot-q/run.sh PATH/TO/penobscot_xl1155.sgy
set -euo pipefail
source "$(dirname "$0")/../prelude.sh"
need "${1:-}" PATH/TO/penobscot_xl1155.sgy
line=$1
times=0.8,1.6,2.4,3.2,4.0

for method in ratio centroid peak; do
  echo "Interval Q by $method:"
  seisq qestimate "$line" --times $times --method $method --plot "q-$method.png" --quiet -o "q-$method.csv"
  awk -F, 'NR > 1 { printf "  %.1f to %.1f s: Q = %5.0f ± %-5.0f %s\n", $1, $2, $3, $4, $7 }' "q-$method.csv"
done
seisq qestimate "$line" --times $times --section q-section.sgy --neighbours 75 --quiet -o q.csv
seisq plot q-section.sgy --tmax 4 --min 0 --max 200 --palette viridis --title "Q along the line; 0 is unresolved" -o q-section.png

# The file does not say what processing did to the phase, so only amplitudes are restored. Unresolved intervals are left alone.
seisq qfilter "$line" --q q-ratio.csv --reference-frequency 30 --inverse --only amplitude --gain-limit 20 -o compensated.sgy

echo "The band within 10 dB of the peak, and the centroid, before and after:"
for window in 0.4,1.2 1.2,2.0 2.0,2.8 2.8,3.6; do
  printf "  %s to %s s:" "${window%,*}" "${window#*,}"
  for stage in before after; do
    [[ $stage == before ]] && data=$line || data=compensated.sgy
    seisq spectrum "$data" --tmin "${window%,*}" --tmax "${window#*,}" --taper 0.2 -o "spectrum-$window-$stage.csv"
    awk -F, 'NR > 1 { sum += $2; moment += $1 * $2; if ($3 > -10) { if (!high) low = $1; high = $1 } }
      END { printf "   %2.0f to %2.0f Hz (%2.0f wide), centroid %.1f Hz", low, high, high - low, moment / sum }' "spectrum-$window-$stage.csv"
  done
  echo
done

seisq plot spectrum-2.0,2.8-{before,after}.csv --y decibels --min -50 --titles Before,After --title "Spectra from 2.0 to 2.8 s" -o spectra.png
seisq gain "$line" --agc 1 -o before.sgy
seisq gain compensated.sgy --agc 1 -o after.sgy
seisq plot before.sgy after.sgy --tmin 1.4 --tmax 3.4 --titles Before,After --title "Penobscot crossline 1155, with a 1 s gain control" -o sections.png

#!/usr/bin/env bash
# A hammer line in Wellington, from raw blows to Qs, by its Rayleigh waves. Two of the six shot points take no part, and
# test what was found. Further arguments go to seisq invert.
set -euo pipefail
source "$(dirname "$0")/../prelude.sh"
source "$recipe/../scores.sh"
need "${1:-}" "PATH/TO/wghs_masw.sgy"
used=1,3,4,6
held=2,5

# Five blows at each shot point make one shot, numbered by the shot point.
seisq sort "$1" --key ep,gx | seisq stack --key sx,gx | seisq sethead --set fldr=ep |
  seisq window --tmin 0 --tmax 0.6 | seisq resample --dt 0.002 | seisq linesource -o shots.sgy

# The start gives Rayleigh waves about the speeds that the records show.
seisq earth --nx 231 --nz 41 --dx 0.4 --ox -23 --vp 380 --rho 1850 --qp 30 --qs 30 \
  --set 'vs=190 + 3.5 * z' --set 'vp=2 * vs' --reference-frequency 25 -o start.h5

# The fundamental mode stands alone from 14 to 38 Hz. There are only 96 traces to fit, so updates are very smooth.
compared=(shots.sgy --component vz --source-angle 0 --free-surface --ricker 25 --misfit matching --balance
  --offsets 5,66 --band 14,38 --tmax 0.55 --scaling none "${@:2}")
seisq invert "${compared[@]}" --shots $used --earth start.h5 --for vs --smooth 15,1.5 --iterations 5 -o velocity.h5
seisq invert "${compared[@]}" --shots $used --earth velocity.h5 --for qp,qs --q-bounds 4,200 --smooth 50,10 --iterations 4 -o final.h5

{
  echo q,unexplained_energy
  for q in 5 8 11 15 20 30 100; do echo "$q,$(unexplained "${compared[@]}" --shots $held --earth velocity.h5 --qp $q --qs $q)"; done
} > uniform-q.csv
read -r q uniform < <(tail -n +2 uniform-q.csv | sort -t, -g -k2 | tr , ' ')
start=$(unexplained "${compared[@]}" --shots $held --earth start.h5)
final=$(unexplained "${compared[@]}" --shots $held --earth final.h5)
# One over the mean of 1/Qs under the geophones.
qs=$(for z in 0 1 2 3 4; do seisq profile final.h5 --x 0:2:46 --z $z --fields 1/qs | tail -n +2; done |
  awk -F, '{ sum += $3 } END { print NR / sum }')

seisq plot start.h5 final.h5 --fields vs,qs,coverage --titles Start,Final -o earth.png
seisq plot uniform-q.csv --log-axes x --title "Shot points $held, left out of the inversion" -o uniform-q.png
seisq report final.h5 -o report.html
cat uniform-q.csv
awk -v start="$start" -v final="$final" -v uniform="$uniform" -v q="$q" -v qs="$qs" 'BEGIN {
  printf "Qs in the top 4 m under the geophones: %.2f.\n", qs
  printf "Unexplained energy of the held-out shots: start %.3f, best uniform Q (%s) %.3f, final earth %.3f.\n", start, q, uniform, final
  if (q == 5 || q == 100) print "The best uniform Q is at the end of the scan, so these data do not give a mean Q."
  if (final > 0.9 * uniform) print "That is no gain of 10% over a uniform Q: these data do not resolve how Q varies."
}'

#!/usr/bin/env bash
# Makes, in the current folder, the small files that the examples in the help and the manual use. It needs seisq on the path.
set -euo pipefail

seisq earth --nx 101 --nz 61 --dx 5 --vp 4000 --vs 2000 --rho 2000 --qp 100 --qs 100 --reference-frequency 30 -o start.h5
seisq earth start.h5 --gaussian 1/qp,1/qs+=0.03@250,150,40 -o earth.h5
seisq survey --x 100:150:400 --z 10 --angle 45 -o sources.csv
seisq survey --x 20:10:480 --z 290 -o receivers.csv
seisq wavelet --ricker 30 --dt 0.001 --nt 300 -o wavelet.sgy
seisq model --earth earth.h5 --sources sources.csv --receivers receivers.csv \
  --ricker 30 --dt 0.001 --nt 300 --reference-frequency 30 --record vx,vz --quiet -o shots.sgy

for more in "$(dirname "$0")"/make-*.sh; do
  if [[ -e $more ]]; then bash -euo pipefail "$more"; fi
done

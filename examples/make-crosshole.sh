#!/usr/bin/env bash
# crosshole.sgy, with its velocity and its picks: six shots between two wells, across a body of Q = 20 in Q = 60.
set -euo pipefail
seisq earth --nx 17 --nz 25 --dx 10 --vp 2000 -o crosshole-vp.h5
seisq earth --nx 41 --nz 61 --dx 4 --vp 2000 --rho 2000 --qp 60 --reference-frequency 50 --gaussian 1/qp+=0.0333@80,120,30 -o crosshole-true.h5
(echo x,z; seq -f 10,%g 20 40 220) > crosshole-sources.csv
(echo x,z; seq -f 150,%g 10 10 230) > crosshole-receivers.csv
seisq model --earth crosshole-true.h5 --sources crosshole-sources.csv --receivers crosshole-receivers.csv \
  --ricker 50 --dt 0.001 --nt 220 --record p --quiet -o crosshole.sgy
# The wavelet sets in 8 ms after time zero.
awk 'BEGIN {
  print "trace,time"
  for (s = 20; s <= 220; s += 40) for (r = 10; r <= 230; r += 10) print ++n "," sqrt(140 ^ 2 + (r - s) ^ 2) / 2000 + 0.008
}' > crosshole-picks.csv

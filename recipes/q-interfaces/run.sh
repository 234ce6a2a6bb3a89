#!/usr/bin/env bash
# The synthetic experiment of the Q-interface method: a box of low Q from 550 to 900 m, whose top is on no velocity
# interface, with a slow body inside. It takes about a minute of CPU.
#
#   recipes/q-interfaces/run.sh [REFERENCE_FREQUENCY]
#
# The velocities hold at 25 Hz unless told otherwise. At the paper's 1000 Hz, dispersion makes the box 5% slower at
# 25 Hz, so its top becomes a velocity interface after all.
set -euo pipefail
source "$(dirname "$0")/../prelude.sh"
reference=${1:-25}

echo "The modelled pulse against the exact constant-Q solution, after 100 to 700 m:"
seisq survey --x 100 --z 150 -o point.csv
seisq survey --x 200:200:800 --z 150 -o line.csv
for q in 100 20; do
  seisq model --vp 2200 --rho 2000 --qp $q --nx 181 --nz 61 --dx 5 --sources point.csv --receivers line.csv --q-law constant \
    --reference-frequency "$reference" --ricker 25 --dt 0.002 --nt 300 --quiet -o uniform.sgy
  (cd "$root" && npx tsx "$recipe/exact.ts" "$out/uniform.sgy" 2200 $q "$reference" 25)
done

seisq earth --nx 401 --nz 291 --dx 5 --vp 1800 --rho 2000 --qp 100 --reference-frequency "$reference" \
  --layer vp=2000@250 --layer vp=2200@350 --layer vp=2450@450 --layer vp=2200@670 --layer vp=2450@785 \
  --layer vp=3000@900 --layer vp=3400@1090 --layer vp=3900@1300 \
  --box qp=20@300,1700,550,895 --box vp=2100@850,1150,670,780 -o true.h5
seisq survey --x 200:20:1800 --z 100 -o sources.csv
seisq survey --x 0:10:2000 --z 50 -o receivers.csv
seisq model --earth true.h5 --sources sources.csv --receivers receivers.csv --q-law constant --ricker 25 --dt 0.002 --nt 625 -o shots.sgy

# Diffractions from the box and the body swing Ψ by a third along a reflector, so it is averaged over 600 m of each
# common-offset section. A stepped interface on the grid reflects high frequencies a little more, hence the free intercept.
seisq window shots.sgy --key offset --values -200:20:200 | seisq sort --key offset,sx -o near.sgy
seisq qwavelet near.sgy -o direct.sgy
seisq qpicks near.sgy --wavelet direct.sgy |
  seisq qpsi --with near.sgy --wavelet direct.sgy --smoothing fixed --neighbours 15 -o psi.csv
seisq qlayers psi.csv --reference-frequency "$reference" --free-intercept --psi-error 0.0001 --on-reflector 0 -o interfaces.csv
seisq qreflections interfaces.csv --wavelet direct.sgy | seisq sort --key fldr,offset -o virtual.sgy

# Migration knows a smoothed velocity and nothing of Q.
seisq earth true.h5 --fields vp --smooth 40 --resample 8 -o velocity.h5
seisq migrate virtual.sgy --earth velocity.h5 --ricker 25 -o image.h5

seisq plot true.h5 --fields vp,qp -o earth.png
seisq window shots.sgy --key fldr --values 41 | seisq mute --t0 0.16 --velocity 1800 | seisq gain --power 2 | seisq plot --key offset --title "Shot 41" -o shot.png
seisq window near.sgy --key offset --values 0 -o zero-offset.sgy
seisq qinterfaces zero-offset.sgy --reference-frequency "$reference" --smoothing fixed --neighbours 15 \
  --free-intercept --psi-error 0.0001 --on-reflector 0 --plot regression.png -o zero-offset.csv
seisq window virtual.sgy --key offset --values 0 | seisq plot --key sx --percentile 100 --title "Virtual Q reflections at zero offset" -o virtual.png
seisq plot image.h5 --fields image --profiles 1200 --title "Q-interface image; the box is from 550 to 900 m" -o image.png

echo "The strongest event in the upper and in the lower half of the image; the box is from 550 to 900 m:"
for x in 600 800 1000 1200 1400; do
  seisq profile image.h5 --x $x --z 0:2:1440 --fields image | awk -F, -v x=$x '
    NR > 1 { half = $2 > 720; if ($3 * $3 > value[half] * value[half]) { value[half] = $3; depth[half] = $2 } }
    END {
      printf "  x = %4d m:", x
      for (half = 0; half < 2; half++) printf "  %s at %d m (%+d)", (value[half] > 0 ? "peak" : "trough"), depth[half], depth[half] - (half ? 900 : 550)
      print ""
    }'
done

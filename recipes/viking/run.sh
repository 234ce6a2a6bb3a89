#!/usr/bin/env bash
# Marine shots to a stacked picture, in one pipe. The data are four shots of Mobil's Viking Graben line 12, as in
# python/tutorials/viking_small.segy of github.com/equinor/segyio.
set -euo pipefail
source "$(dirname "$0")/../prelude.sh"
need "${1:-}" PATH/TO/viking_small.segy

# The mute takes the direct and refracted waves, and t^2 makes up for spreading and loss. The velocities are a rough
# trend for the primaries. Four shots give a fold of 4, too little to cancel the water-layer multiples below 1 s.
# The low cdp numbers are reached only by far offsets, which the mutes remove; hence the wedge.
seisq edit "$1" |
  seisq mute --t0 0.2 --velocity 1650 --taper 0.08 |
  seisq bandpass --low 8 --high 60 |
  seisq gain --power 2 |
  seisq sort --key 'cdp,abs(offset)' |
  seisq nmo --velocity "$recipe/velocities.csv" --stretch 40 |
  seisq stack |
  seisq gain --agc 0.5 |
  tee stack.arrows |
  seisq plot --key cdp --title "Viking Graben line 12: stack" -o stack.png

seisq plot "$1" --title "Viking Graben line 12: raw shots" -o shots.png
seisq info stack.arrows

# Flat reflectors with a layer of Q = 30 from 430 to 730 m, recorded at the top (layered-shots.sgy, and near.sgy at an
# offset of 100 m) and down a well (vsp.sgy, and offset-vsp.sgy with two components and the source 300 m away).
seisq earth --nx 61 --nz 111 --dx 10 --vp 2400 --rho 2000 --qp 100 --reference-frequency 25 \
  --set 'rho=2000 + 300 * (z >= 300) * (floor((z - 160) / 140) % 2)' --box qp=30@0,600,430,725 -o layered.h5
seisq earth layered.h5 --set rho=2000 -o layered-smooth.h5
record="--earth layered.h5 --ricker 25 --dt 0.002 --nt 520 --quiet"
seisq model $record --sources <(seisq survey --x 100:50:400 --z 20) --receivers <(seisq survey --x 0:25:600 --z 20) -o layered-shots.sgy
seisq window layered-shots.sgy --key offset --min 100 --max 100 -o near.sgy
seisq model $record --sources <(seisq survey --x 300 --z 0) --receivers <(seisq survey --x 300 --z 200:20:1000) -o vsp.sgy
seisq model $record --sources <(seisq survey --x 0 --z 0) --receivers <(seisq survey --x 300 --z 200:20:1000) --record vx,vz -o offset-vsp.sgy

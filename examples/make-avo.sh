#!/usr/bin/env bash
# A well in depth; and a layered log in time, with a smoothed start and its noisy angle gather.
seisq log-make -o well.las
cat > layers.csv <<'TABLE'
time,vp,vs,rho,qp,qs
0.00,2450,1080,2260,100,60
0.07,2720,1390,2190,50,40
0.12,2560,1160,2330,130,75
0.17,2320,1420,2090,18,40
0.21,2880,1520,2250,80,30
0.26,2740,1280,2370,35,65
TABLE
seisq log layers.csv --tops --dt 0.002 --tmax 0.34 -o true-log.csv
seisq log true-log.csv --smooth 0.03 -o start-log.csv
seisq avo-model true-log.csv --angles 0:5:30 --ricker 30 --reference-frequency 30 | seisq noise --snr 34 -o gather.sgy

#!/usr/bin/env bash
# Three midpoint gathers of 16 traces, with reflections every 0.3 s whose stacking velocity is 1600 + 500 t m/s.
awk 'BEGIN {
  printf "time"; for (k = 0; k < 48; k++) printf ",trace%d", k + 1; print ""
  for (i = 0; i < 500; i++) {
    printf "%g", i * 0.004
    for (k = 0; k < 48; k++) {
      sum = 0
      for (t0 = 0.5; t0 < 1.8; t0 += 0.3) {
        a = (78.54 * (i * 0.004 - sqrt(t0 ^ 2 + (100 * (k % 16 + 1) / (1600 + 500 * t0)) ^ 2))) ^ 2
        if (a < 12) sum += (1 - 2 * a) * exp(-a)
      }
      printf ",%.4f", sum + 0.02 * sin(i * i + 7 * k * k)
    }
    print ""
  }
}' | seisq sethead --set 'cdp=ceil(trace / 16)' --set 'offset=100 * ((trace - 1) % 16 + 1)' \
  --set 'sx=100 * cdp - offset / 2' --set 'gx=100 * cdp + offset / 2' -o cmps.sgy

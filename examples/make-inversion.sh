#!/usr/bin/env bash
# first-breaks.csv: exact times through 300 m/s over 1500 m/s at a depth of 6 m, for five shots into 25 receivers.
set -euo pipefail
awk 'BEGIN {
  print "source_x,receiver_x,time"
  for (s = 0; s <= 120; s += 30) for (r = 0; r <= 120; r += 5) if (r != s) {
    x = r > s ? r - s : s - r
    direct = x / 300; head = x / 1500 + 2 * 6 * sqrt(1 / 300 ^ 2 - 1 / 1500 ^ 2)
    print s "," r "," (direct < head ? direct : head)
  }
}' > first-breaks.csv

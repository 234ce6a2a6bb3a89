"""From a noisy VSP in SEG-Y to interval Q, checked against the Q that the record was made with.

The record was computed without seisq. It writes vsp-q.png and vsp-q.csv in the current folder.
"""

import json
import sys
from pathlib import Path

import numpy as np

import seisq

DATA = Path(__file__).resolve().parents[2] / "fixtures" / "reference" / "attenuation"

vsp = seisq.read(DATA / "vsp-noisy.sgy")
print(vsp)

# A filter that treats all traces alike cancels in the ratio of their spectra.
filtered = seisq.bandpass(vsp, high=150)
layers = seisq.qestimate(filtered, layers=[0, 400, 700, 1050], plot="vsp-q.png")
seisq.write(layers, "vsp-q.csv")

true_q = np.array(json.loads((DATA / "truth.json").read_text())["vsp"]["q"])
for top, bottom, q, error, true in zip(
    layers["top"], layers["bottom"], layers["q"], layers["error"], true_q, strict=True
):
    print(f"{top:4.0f} to {bottom:4.0f} m: Q = {q:5.1f} ± {error:4.1f}, and is truly {true:.0f}")

if not np.allclose(layers["q"], true_q, rtol=0.15):
    sys.exit("Q is more than 15% from the truth.")

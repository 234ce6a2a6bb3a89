/** A time-frequency spectrum, in which loss shows as a band that narrows and a centroid that falls. */
import { axisValues } from "../../data/axis.js";
import { quantile, sumOf } from "../../math/statistics.js";
import { dot } from "../../math/vectors.js";
import { formatNumber } from "../../messages/words.js";
import type { Figure } from "../../plot/figure.js";
import { decibelsOf, spectrumAt, type Spectrogram } from "../../processing/spectrogram.js";

/** In decibels below each window's peak. */
const FAINTEST = -40;

export function spectrogramFigure(spectrogram: Spectrogram): Figure {
  const { times, frequencies, window, name } = spectrogram;
  const levels = decibelsOf(spectrogram);
  const hertz = axisValues(frequencies);
  // A window that a mute cuts short is white, so the few widest spectra do not set the axis.
  const ends = axisValues(times).map((_, k) =>
    levels.subarray(k * hertz.length, (k + 1) * hertz.length).findLastIndex((level) => level > FAINTEST),
  );
  const highest = Math.max(
    1,
    Math.round(
      quantile(
        ends.filter((end) => end >= 0),
        0.9,
      ),
    ),
  );
  const centroids = axisValues(times).map((_, k) => {
    const power = spectrumAt(spectrogram, k).map((value) => value * value);
    return dot(power, hertz) / sumOf(power);
  });
  const values = levels.map((_, i) => levels[(i % times.count) * hertz.length + Math.floor(i / times.count)]);
  const scale = {
    label: "Below the peak at that time",
    unit: "dB",
    palette: "magma",
    min: FAINTEST,
    max: 0,
  } as const;
  return {
    title: `Time-frequency spectrum of ${name}`,
    rows: [
      [
        {
          x: {
            label: "Frequency",
            unit: "Hz",
            min: 0,
            max: Math.min(1.1 * hertz[highest], hertz[hertz.length - 1]),
          },
          y: { label: "Time", unit: "s", downward: true },
          marks: [
            { kind: "image", x: frequencies, y: times, values, scale },
            {
              kind: "line",
              x: centroids,
              y: axisValues(times),
              colour: "#0072b2",
              label: "centroid of the power",
            },
          ],
        },
      ],
    ],
    notes: [`Hann windows of ${formatNumber(window, 3)} s.`],
  };
}

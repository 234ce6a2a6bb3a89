import { energyOf, type Misfit, type Observed } from "./misfit.js";

/** ‖W(u − d)‖² / ‖W·d‖²: equation 5 of Bai, Tsvankin and Wu (2017), over the energy of the data. */
export function waveformMisfit(observed: Observed): Misfit {
  const { samples, weights } = observed;
  const scale = 1 / energyOf(observed);
  return (modelled) => {
    const adjointSource = new Float32Array(samples.length);
    let sum = 0;
    for (let i = 0; i < samples.length; i++) {
      const residual = weights[i] * (modelled[i] - samples[i]);
      sum += residual * residual;
      adjointSource[i] = 2 * scale * weights[i] * residual;
    }
    return { value: scale * sum, adjointSource };
  };
}

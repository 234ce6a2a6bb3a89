/** Every tool, by job. Each is loaded only when it is asked for. */
import { UsageError } from "../src/data/errors.js";
import type { Tool } from "./shell/tool.js";

export const CATALOGUE: Record<string, Record<string, () => Promise<Tool>>> = {
  "Files and headers": {
    info: async () => (await import("./files/info.js")).info,
    headers: async () => (await import("./files/headers.js")).headers,
    convert: async () => (await import("./files/convert.js")).convert,
    sethead: async () => (await import("./headers/sethead.js")).sethead,
    geometry: async () => (await import("./headers/geometry.js")).geometry,
    sort: async () => (await import("./headers/sort.js")).sort,
    cat: async () => (await import("./headers/cat.js")).cat,
  },
  "Signal processing": {
    window: async () => (await import("./signal/window.js")).window,
    mute: async () => (await import("./signal/mute.js")).mute,
    bandpass: async () => (await import("./signal/bandpass.js")).bandpass,
    envelope: async () => (await import("./signal/envelope.js")).envelope,
    reference: async () => (await import("./signal/reference.js")).reference,
    convolve: async () => (await import("./signal/convolve.js")).convolve,
    correlate: async () => (await import("./signal/correlate.js")).correlate,
    math: async () => (await import("./signal/math.js")).math,
    diff: async () => (await import("./signal/diff.js")).diff,
    gain: async () => (await import("./signal/gain.js")).gain,
    smooth: async () => (await import("./signal/smooth.js")).smooth,
    resample: async () => (await import("./signal/resample.js")).resample,
    edit: async () => (await import("./signal/edit.js")).edit,
    pick: async () => (await import("./signal/pick.js")).pick,
    nmo: async () => (await import("./signal/nmo.js")).nmo,
    stack: async () => (await import("./signal/stack.js")).stack,
    spectrum: async () => (await import("./signal/spectrum.js")).spectrum,
    wavelet: async () => (await import("./signal/wavelet.js")).wavelet,
    noise: async () => (await import("./signal/noise.js")).noise,
  },
  Attenuation: {
    qestimate: async () => (await import("./attenuation/qestimate.js")).qestimate,
    qfilter: async () => (await import("./attenuation/qfilter.js")).qfilter,
    qinterfaces: async () => (await import("./attenuation/qinterfaces.js")).qinterfaces,
    qwavelet: async () => (await import("./attenuation/qwavelet.js")).qwavelet,
    qpicks: async () => (await import("./attenuation/qpicks.js")).qpicks,
    qpsi: async () => (await import("./attenuation/qpsi.js")).qpsi,
    qlayers: async () => (await import("./attenuation/qlayers.js")).qlayers,
    qreflections: async () => (await import("./attenuation/qreflections.js")).qreflections,
    regress: async () => (await import("./attenuation/regress.js")).regress,
    similarity: async () => (await import("./attenuation/similarity.js")).similarity,
    warp: async () => (await import("./attenuation/warp.js")).warp,
  },
  "Earth models and waves": {
    model: async () => (await import("./waves/model.js")).model,
    helmholtz: async () => (await import("./helmholtz/helmholtz.js")).helmholtz,
    migrate: async () => (await import("./waves/migrate.js")).migrate,
    earth: async () => (await import("./earth/earth.js")).earth,
    survey: async () => (await import("./earth/survey.js")).survey,
    profile: async () => (await import("./earth/profile.js")).profile,
    compare: async () => (await import("./earth/compare.js")).compare,
  },
  Inversion: {
    invert: async () => (await import("./inversion/invert.js")).invert,
    ewi: async () => (await import("./helmholtz/ewi.js")).ewi,
    checkerboard: async () => (await import("./inversion/checkerboard.js")).checkerboard,
    tomography: async () => (await import("./inversion/tomography.js")).tomography,
    linesource: async () => (await import("./inversion/linesource.js")).linesource,
  },
  "Logs, rock physics and AVO": {
    log: async () => (await import("./avo/log.js")).log,
    "log-compare": async () => (await import("./avo/log-compare.js")).logCompare,
    "log-make": async () => (await import("./avo/log-make.js")).logMake,
    rockphysics: async () => (await import("./avo/rockphysics.js")).rockphysics,
    reflectivity: async () => (await import("./avo/reflectivity.js")).reflectivity,
    "avo-model": async () => (await import("./avo/avo-model.js")).avoModel,
    angles: async () => (await import("./avo/angles.js")).angles,
    "well-tie": async () => (await import("./avo/well-tie.js")).wellTie,
    "avo-invert": async () => (await import("./avo/avo-invert.js")).avoInvert,
  },
  Pictures: {
    plot: async () => (await import("./view/plot.js")).plot,
    view: async () => (await import("./view/view.js")).view,
    report: async () => (await import("./view/report.js")).report,
  },
  "The shell": {
    flow: async () => (await import("./shell/flow.js")).flow,
    completion: async () => (await import("./shell/completion.js")).completion,
  },
};

export const TOOL_NAMES = Object.values(CATALOGUE).flatMap((tools) => Object.keys(tools));

export async function loadTool(name: string): Promise<Tool> {
  const section = Object.values(CATALOGUE).find((tools) => Object.hasOwn(tools, name));
  if (section) return section[name]();
  const meant = (await import("./shell/spelling.js")).likelyTool(name, TOOL_NAMES);
  throw new UsageError(`there is no tool named "${name}". ${meant ? `Did you mean ${meant}? ` : ""}seisq --help lists them.`);
}

// A DNG file as a sensor. Its light was recorded long ago, so exposure and ISO are fixed and every
// frame is the file's RAW untouched; AE has only the ISP's gain to work with.

import { traitsOf } from "../hal/camera_traits.ts";
import { NS_PER_SECOND } from "../hal/clock.ts";
import { inContext } from "../hal/errors.ts";
import { readUserFile } from "../hal/files.ts";
import type { LikelyLight } from "../imaging/algorithms/illuminant_estimate.ts";
import { chromaOf } from "../imaging/colour/calibration.ts";
import { XYZ_TO_SRGB } from "../imaging/colour/spaces.ts";
import { type DngImage, readDng } from "../imaging/files/dng_reader.ts";
import { coloursOfSites } from "../imaging/raw_image.ts";
import { flatShading } from "../imaging/shading.ts";
import type { WorkerPool } from "../imaging/worker_pool.ts";
import { type CameraSpec, COMMON_SIZES } from "./camera_spec.ts";
import { describeCamera } from "./characteristics.ts";
import { readoutModes } from "./readout_modes.ts";
import type { RenderedCamera, Sensor } from "./sensor.ts";

const MAX_FILE_BYTES = 2 ** 30;
const AS_SHOT_MIRED_SPREAD = 25;

function specOf(image: DngImage): CameraSpec {
  const exposureNs = Math.round((image.exposureSeconds ?? 0.01) * NS_PER_SECOND);
  const sensitivity = Math.ceil(image.sensitivity ?? 100);
  const focalLengthMm = image.focalLengthMm ?? 4;
  return {
    facing: "EXTERNAL",
    array: { width: image.width, height: image.height },
    bayerOrder: image.bayerOrder,
    blackLevels: image.blackLevels,
    whiteLevel: image.whiteLevel,
    exposureRangeNs: [exposureNs, exposureNs],
    sensitivityRange: [sensitivity, sensitivity],
    boostRange: [100, 3200],
    frameRates: [30],
    sizes: COMMON_SIZES,
    // A DNG does not give its sensor's size, so the lens is taken to be a normal one.
    lens: {
      focalLengthMm,
      apertures: [image.aperture ?? 2],
      filterDensities: [0],
      distortion: 0,
      hasStabiliser: false,
      pixelPitchUm: focalLengthMm * 1000 / Math.hypot(image.width, image.height),
      maxDioptres: 0,
    },
    hasFlash: false,
    isSimulated: false,
    hasNoiseModel: image.noise !== undefined,
    reprocesses: false,
    measuresDepth: false,
    colour: image.colour.length > 0 ? image.colour : [{ illuminant: "D65", matrix: XYZ_TO_SRGB }],
  };
}

/** The camera that took the file saw more of the light than the file shows, so its word counts. */
function likelyLightOf(image: DngImage): LikelyLight | undefined {
  // With no colour matrix nothing says which colours could be a light, and the average must do.
  const neutral = image.neutral ?? (image.colour.length === 0 ? averageColour(image) : undefined);
  return neutral && { grey: chromaOf(neutral), miredSpread: AS_SHOT_MIRED_SPREAD };
}

function averageColour({ samples, width, bayerOrder, blackLevels }: DngImage): number[] {
  const colours = coloursOfSites(bayerOrder);
  const sums = [1, 2, 1];
  for (let at = 0; at < samples.length; at++) {
    const site = (Math.floor(at / width) & 1) * 2 + (at & 1);
    sums[colours[site]] += Math.max(0, samples[at] - blackLevels[site]);
  }
  return [sums[0], sums[1] / 2, sums[2]];
}

function replay(image: DngImage, pool: WorkerPool): Sensor {
  const block = pool.heap.store(image.samples);
  const { width, height } = image;
  const from = { address: block.address, width, height, rowStride: width * 2 };
  return {
    prepare: () => Promise.resolve(),
    async capture({ exposureNs, sensitivity }, raw) {
      await pool.run("copy", { from, to: raw });
      return {
        exposureNs,
        sensitivity,
        focusDioptres: 0,
        isLensMoving: false,
        flashPower: 0,
        noise: image.noise,
      };
    },
    [Symbol.dispose]: () => block[Symbol.dispose](),
  };
}

export async function dngCamera(path: string): Promise<RenderedCamera> {
  const bytes = await readUserFile("sensor", path, MAX_FILE_BYTES);
  const image = inContext(`Cannot read sensor ${path}`, () => readDng(bytes));
  const characteristics = describeCamera(specOf(image));
  return {
    name: image.model ?? "DNG file",
    isSimulated: false,
    resourceCost: { resourceCost: 0, conflictingDevices: [] },
    characteristics,
    modes: readoutModes(traitsOf(characteristics)).slice(0, 1),
    shading: flatShading(...characteristics.require("android.lens.info.shadingMapSize")),
    hotPixels: [],
    likelyLight: likelyLightOf(image),
    open: ({ pool }) => replay(image, pool),
  };
}

// The optics and electronics of a simulated camera, all derived from its characteristics.

import type { CameraTraits } from "../../hal/characteristics/camera_traits.ts";
import { areaOf, clamp } from "../../hal/geometry.ts";
import { NS_PER_SECOND } from "../../hal/time/clock.ts";
import { ColourCalibration } from "../../imaging/colour/calibration.ts";
import { blend, diagonal, type Matrix, multiply, transform } from "../../imaging/colour/matrix.ts";
import { adaptation, D65, SRGB_TO_XYZ, whiteOf } from "../../imaging/colour/spaces.ts";
import type { Aberration } from "../../imaging/lens_model.ts";
import { coloursOfSites, type NoiseModel } from "../../imaging/raw/raw_image.ts";
import type { ShadingMap } from "../../imaging/raw/shading.ts";
import type { ExposeJob } from "../../imaging/simulation/expose.ts";
import type { SiteFilter } from "../../imaging/simulation/illuminate.ts";
import { flickerLeftBy, flickerPeriodNs } from "../../imaging/three_a/flicker.ts";
import { exp2 } from "../../platform/math.ts";
import { FLASH_KELVIN, type ReadoutMode, type SensorControls } from "../sensor.ts";
import { fixedRandom } from "./chart/outlines.ts";
import { infraredLux } from "./infrared.ts";
import type { Scene } from "./scene.ts";

/** ISO 12232: a sensor at speed S saturates at 78 / S lux-seconds, behind a lens that passes this. */
const SATURATION_LUX_SECONDS = 78;
const LENS_TRANSMISSION = 0.65 * 4 / Math.PI;
const FULL_WELL_ELECTRONS_PER_UM2 = 3000;
const READ_NOISE_ELECTRONS = 2;
/** Noise after the amplifier, as a share of full scale. */
const CONVERTER_NOISE = 0.0004;
/** 1 would be the cos^4 law. Red falls off fastest, as it does behind an infrared filter. */
const VIGNETTING = [0.6, 0.55, 0.52];
const LATERAL_COLOUR: Aberration = { redScale: 1.0006, blueScale: 0.9993 };
/** A flat subject is lit from the camera as cos^3, which is near to this much vignetting. */
const FLASH_VIGNETTING = 0.75;
const FLASH_LUX_AT_ONE_METRE = 300;
/** A green indicator of a millicandela, as one behind cover glass is. */
const LED_LUX_AT_ONE_METRE = 0.001;
const LED_COLOUR = diagonal([0, 1 / SRGB_TO_XYZ[4], 0]);
/** A smaller share of the light changes no sample, and is not worth painting the scene again for. */
const NEGLIGIBLE_SHARE = 0.001;
/** A fluorescent tube's swing about its mean. */
const FLICKER_DEPTH = 0.35;
const PIXELS_PER_HOT_ONE = 300_000;

/** No lens is taken to focus nearer than life size, whatever its profile says. */
const MAX_BREATHING = 2;

/** A thin lens focuses nearer by moving out, and its image grows by this factor from that at infinity. */
export function breathingOf(
  { characteristics, maxDioptres }: CameraTraits,
  dioptres: number,
): number {
  const metres = characteristics.require("android.lens.info.availableFocalLengths")[0] / 1000;
  return 1 / Math.max(1 / MAX_BREATHING, 1 - metres * clamp(dioptres, 0, maxDioptres));
}

/** The light of one frame, split into what the sensor caches and a factor. */
export interface Lighting {
  /** Scaled so that no response exceeds 1. */
  readonly filters: readonly SiteFilter[];
  /** Lux at the subject's centre that a response of 1 stands for. */
  readonly lux: number;
  /** The share of that which the flash gives. */
  readonly flashShare: number;
}

export class CameraPhysics {
  readonly aberration: Aberration | undefined;
  readonly isInfrared: boolean;
  readonly #traits: CameraTraits;
  readonly #calibration: ColourCalibration;
  readonly #focalLengthMm: number;
  readonly #vignetting: readonly number[];

  constructor(traits: CameraTraits) {
    const { characteristics } = traits;
    this.#traits = traits;
    this.isInfrared = characteristics.get("android.sensor.info.colorFilterArrangement") === "NIR";

    this.#calibration = new ColourCalibration(characteristics);
    this.#focalLengthMm = characteristics.require("android.lens.info.availableFocalLengths")[0];
    // A flaw that the camera could not correct would only spoil its pictures.
    const corrects = characteristics.get("android.colorCorrection.availableAberrationModes")
      ?.includes("FAST");
    const evensOut = characteristics.get("android.shading.availableModes")?.includes("FAST") ??
      true;
    this.#vignetting = VIGNETTING.map((own) =>
      !evensOut ? 0 : traits.isMonochrome ? VIGNETTING[1] : own
    );
    // A remosaic comes before the correction, and would turn it into false colour.
    const shows = corrects && !traits.isMonochrome && !traits.isQuadBayer;
    this.aberration = shows ? LATERAL_COLOUR : undefined;
  }

  lighting(scene: Scene, flashPower: number, mode: ReadoutMode, isLedLit = false): Lighting {
    const flashLux = (flashPower + scene.torchPower) * FLASH_LUX_AT_ONE_METRE / scene.distance ** 2;
    const ledLux = isLedLit && !this.isInfrared ? LED_LUX_AT_ONE_METRE / scene.distance ** 2 : 0;
    const lux = (this.isInfrared ? infraredLux(scene) : scene.lux) + flashLux + ledLux;
    const [flashShare, ledShare] = [flashLux, ledLux].map((part) => part > 0 ? part / lux : 0);
    const white = this.#response(FLASH_KELVIN);
    const response = blend(
      blend(this.#response(scene.kelvin), white, flashShare),
      multiply(white, LED_COLOUR),
      ledShare > NEGLIGIBLE_SHARE ? ledShare : 0,
    );
    const isCovered = scene.coveredSides.includes(
      this.#traits.characteristics.require("android.lens.facing"),
    );
    const peak = Math.max(...transform(response, [1, 1, 1]));
    const tangentPerPixel = mode.binning / this.#traits.focalLengthPx;
    const scales = [this.aberration?.redScale ?? 1, 1, this.aberration?.blueScale ?? 1];
    return {
      lux: isCovered ? 0 : lux * peak,
      flashShare,
      filters: coloursOfSites(this.#traits.bayerOrder).map((colour) => ({
        response: response.slice(colour * 3, colour * 3 + 3).map((term) => term / peak),
        vignetting: (this.#vignetting[colour] + FLASH_VIGNETTING * flashShare) *
          tangentPerPixel ** 2,
        scale: scales[colour],
      })),
    };
  }

  /** The share of full scale that a white subject gives on the axis. */
  signalOfWhite(
    lux: number,
    { exposureNs, sensitivity, aperture, filterDensity }: SensorControls,
  ): number {
    const sensorLux = lux * LENS_TRANSMISSION / (4 * aperture ** 2) / exp2(filterDensity);
    return sensorLux * exposureNs / NS_PER_SECOND * sensitivity / SATURATION_LUX_SECONDS;
  }

  /** The bands that a pulsing light leaves. A flash is steady, and dilutes them. */
  flicker(
    { flicker }: Scene,
    flashShare: number,
    { timestampNs, exposureNs, mode }: SensorControls,
  ): ExposeJob["flicker"] {
    if (flicker === 0) return undefined;
    const radiansPerNs = 2 * Math.PI / flickerPeriodNs(flicker);
    return {
      depth: FLICKER_DEPTH * (1 - flashShare) * flickerLeftBy(exposureNs, flicker),
      phase: (timestampNs + exposureNs / 2) * radiansPerNs,
      phasePerRow: mode.skewNs / mode.height * radiansPerNs,
    };
  }

  /** A thin lens blurs a point to a disc f^2 / N wide for each dioptre of defocus. In samples. */
  blurDiameter(defocusDioptres: number, { aperture, mode }: SensorControls): number {
    const blurMm = this.#focalLengthMm ** 2 / aperture * Math.abs(defocusDioptres) / 1000;
    return blurMm / (this.#traits.pitchMm * mode.binning);
  }

  noise(sensitivity: number, mode: ReadoutMode): NoiseModel {
    const areaUm2 = (this.#traits.pitchMm * 1000) ** 2;
    const fullWell = clamp(areaUm2 * FULL_WELL_ELECTRONS_PER_UM2, 2000, 20_000);
    const electronsAtWhite = fullWell * this.#traits.sensitivityRange[0] / sensitivity;
    const averaged = mode.binning ** 2;
    return {
      shot: 1 / electronsAtWhite / averaged,
      read: (READ_NOISE_ELECTRONS / electronsAtWhite) ** 2 / averaged + CONVERTER_NOISE ** 2,
    };
  }

  /** x and y in turn. The middle fifth is clean, as a factory's grading asks. */
  hotPixels(): number[] {
    const { characteristics, activeArray: { width, height } } = this.#traits;
    const repairs = characteristics.get("android.hotPixel.availableHotPixelModes")?.includes(
      "FAST",
    );
    // The ISP repairs after the remosaic, which would have smeared them.
    if (!repairs || this.#traits.isQuadBayer) return [];
    const random = fixedRandom(width + height);
    const count = Math.max(6, Math.round(areaOf({ width, height }) / PIXELS_PER_HOT_ONE));
    return Array.from({ length: count }, (_, at) => {
      // One to a band of rows, so that no two are neighbours.
      const down = (at + 0.25 + random() / 2) / count;
      const across = 0.02 + random() * 0.96;
      const isCentral = Math.max(Math.abs(across - 0.5), Math.abs(down - 0.5)) < 0.1;
      return [Math.floor((isCentral ? across / 2 : across) * width), Math.floor(down * height)];
    }).flat();
  }

  /** What a factory would measure on a flat field. */
  shadingMap(): ShadingMap {
    const { characteristics, activeArray, focalLengthPx } = this.#traits;
    const [columns, rows] = characteristics.require("android.lens.info.shadingMapSize");
    const gains = Array.from({ length: columns * rows }, (_, point) => {
      const x = (point % columns / (columns - 1) - 0.5) * (activeArray.width - 1);
      const y = (Math.floor(point / columns) / (rows - 1) - 0.5) * (activeArray.height - 1);
      const tangent = Math.hypot(x, y) / focalLengthPx;
      return [0, 1, 1, 2].map((colour) => (1 + this.#vignetting[colour] * tangent ** 2) ** 2);
    });
    // The result reports floats, and must report the very map that is used.
    return { columns, rows, gains: gains.flat().map(Math.fround) };
  }

  /** From a surface's sRGB reflectance to sensor colour under a light, with white's green at 1. */
  #response(kelvin: number): Matrix {
    if (this.#traits.isMonochrome) return [0, 1, 2].flatMap(() => SRGB_TO_XYZ.slice(3, 6));
    const xyzToSensor = this.#calibration.xyzToSensor(kelvin);
    const response = multiply(xyzToSensor, adaptation(D65, whiteOf(kelvin)), SRGB_TO_XYZ);
    const green = transform(response, [1, 1, 1])[1];
    return response.map((term) => term / green);
  }
}

// RAW with all that a converter needs to develop it as the ISP would.

import {
  BAYER_ORDERS,
  type BayerOrder,
  rowsOf,
} from "../../../hal/characteristics/camera_traits.ts";
import { rectOf, type Size } from "../../../hal/geometry.ts";
import { requireTag } from "../../../hal/metadata/tags.ts";
import { log2 } from "../../../platform/math.ts";
import { REPLAY_VERSIONS } from "../../colour/calibration.ts";
import { coloursOfSites } from "../../raw/raw_image.ts";
import { type Shot, shotFields } from "../tiff/exif.ts";
import { PHOTOMETRIC_CFA, PHOTOMETRIC_LINEAR_RAW } from "../tiff/tiff.ts";
import { type Directory, writeTiff } from "../tiff/tiff_writer.ts";
import { gainMapOpcodes } from "./gain_map.ts";

/** For each place in a 4x4 quad Bayer tile, the Bayer site whose colour it has. */
const QUAD_SITES = [0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3];

/** Top, left, bottom and right, as DNG writes a rectangle. */
const cornersOf = ([x, y, width, height]: readonly number[]) => [y, x, y + height, x + width];

function calibrationFields({ characteristics }: Shot): Directory {
  const lightSources = requireTag("android.sensor.referenceIlluminant1").enum!;
  // A converter prefers forward matrices, so adding them would change the replayed file's colours.
  const hasForward = characteristics.get("android.info.version") !== REPLAY_VERSIONS.byColourMatrix;
  return Object.fromEntries(([1, 2] as const).flatMap((n) => [
    [
      `CalibrationIlluminant${n}`,
      lightSources[characteristics.get(`android.sensor.referenceIlluminant${n}`)!],
    ],
    [`ColorMatrix${n}`, characteristics.get(`android.sensor.colorTransform${n}`)],
    [`CameraCalibration${n}`, characteristics.get(`android.sensor.calibrationTransform${n}`)],
    [
      `ForwardMatrix${n}`,
      hasForward ? characteristics.get(`android.sensor.forwardMatrix${n}`) : undefined,
    ],
  ]));
}

/** `samples` is 16-bit little-endian with no padding. The shading map goes in if the result has one. */
export function writeDng(samples: Uint8Array, { width, height }: Size, shot: Shot): Uint8Array {
  const { characteristics, result } = shot;
  const order = characteristics.require("android.sensor.info.colorFilterArrangement") as BayerOrder;
  const isMonochrome = !BAYER_ORDERS.includes(order);
  const colours = isMonochrome ? [0] : coloursOfSites(order);
  const noise = result.get("android.sensor.noiseProfile");
  const gains = result.get("android.statistics.lensShadingMap");
  const isQuadBayer = result.get("android.sensor.rawBinningFactorUsed") ?? false;
  const { x, y, ...active } = rectOf(
    characteristics.require("android.sensor.info.activeArraySize"),
  );
  const hasMargins = width > active.width || height > active.height;
  const masked = rowsOf(characteristics.get("android.sensor.opticalBlackRegions") ?? [], 4);
  const [columns, rows] = characteristics.require("android.lens.info.shadingMapSize");
  return writeTiff({
    ...shotFields(shot, {}),
    ...calibrationFields(shot),
    NewSubfileType: 0,
    ImageWidth: width,
    ImageLength: height,
    BitsPerSample: 16,
    Compression: 1,
    PhotometricInterpretation: isMonochrome ? PHOTOMETRIC_LINEAR_RAW : PHOTOMETRIC_CFA,
    SamplesPerPixel: 1,
    PlanarConfiguration: 1,
    RowsPerStrip: height,
    StripOffsets: { data: samples },
    StripByteCounts: samples.length,
    ...!isMonochrome && {
      CFARepeatPatternDim: isQuadBayer ? [4, 4] : [2, 2],
      CFAPattern: isQuadBayer ? QUAD_SITES.map((site) => colours[site]) : colours,
      CFAPlaneColor: [0, 1, 2],
      CFALayout: 1,
    },
    ...hasMargins && {
      ActiveArea: cornersOf([x, y, active.width, active.height]),
      MaskedAreas: masked.length > 0 ? masked.flatMap(cornersOf) : undefined,
    },
    DNGVersion: [1, 4, 0, 0],
    DNGBackwardVersion: [1, 1, 0, 0],
    UniqueCameraModel: `camhal ${shot.cameraName}`,
    BlackLevelRepeatDim: [2, 2],
    BlackLevel: result.require("android.sensor.dynamicBlackLevel"),
    WhiteLevel: result.require("android.sensor.dynamicWhiteLevel"),
    AsShotNeutral: result.get("android.sensor.neutralColorPoint"),
    BaselineExposure: log2(
      (result.get("android.control.postRawSensitivityBoost") ?? 100) / 100,
    ),
    NoiseProfile: noise &&
      (isMonochrome ? [0] : [0, 1, 2]).map((colour) => colours.indexOf(colour) * 2).flatMap((at) =>
        noise.slice(at, at + 2)
      ),
    // A gain map's pitch cannot pick out the colours of a quad Bayer frame.
    OpcodeList2: !gains || isQuadBayer ? undefined : gainMapOpcodes(
      { columns, rows, gains },
      hasMargins ? active : { width, height },
      isMonochrome ? "RGGB" : order,
    ),
  });
}

// Metadata as ItsService writes it: the framework's keys, with numbers for enums and objects for its classes.

import {
  deriveCharacteristics,
  deriveResult,
  findTag,
  type Metadata,
  physicalIdsOf,
  PIXEL_FORMATS,
  type RawValue,
  type Rect,
} from "../../../mod.ts";
import type { Json } from "../line_server.ts";

/** The framework calls a BLOB of JPEG by this number. */
const JPEG_FORMAT = 0x100;

/** What Android 15's framework adds for a HAL that says nothing of them. */
const FRAMEWORK_DEFAULTS = {
  "android.flash.singleStrengthMaxLevel": 1,
  "android.flash.singleStrengthDefaultLevel": 1,
  "android.flash.torchStrengthMaxLevel": 1,
  "android.flash.torchStrengthDefaultLevel": 1,
  "android.control.autoframingAvailable": false,
  "android.info.sessionConfigurationQueryVersion": 34,
};

function inGroups(values: readonly Json[], length: number): Json[][] {
  return Array.from(
    { length: values.length / length },
    (_, at) => values.slice(at * length, (at + 1) * length),
  );
}

const rectJson = ({ x, y, width, height }: Rect) => ({
  left: x,
  top: y,
  right: x + width,
  bottom: y + height,
});
const sizeJson = ([width, height]: Json[]) => ({ width, height });

/** The keys whose values the framework wraps in a class, and how each is written. */
const SHAPES: readonly [RegExp, (values: Json[]) => Json][] = [
  [
    /([aA]ctiveArraySize\w*|[cC]ropRegion)$/,
    ([x, y, width, height]) => rectJson({ x, y, width, height }),
  ],
  [/(physicalSize|pixelArraySize\w*|thumbnailSize|shadingMapSize)$/, sizeJson],
  [/availableThumbnailSizes$/, (values) => inGroups(values, 2).map(sizeJson)],
  [/(aeAvailableTargetFpsRanges|noiseProfile)$/, (values) => inGroups(values, 2)],
  [
    /control\.\w+(?<!max)Regions$/,
    (values) =>
      inGroups(values, 5).map(([x, y, right, bottom, weight]) => ({
        x,
        y,
        width: right - x,
        height: bottom - y,
        weight,
      })),
  ],
];

/** The HAL's own tables, of which an app sees only what the framework makes. */
const HIDDEN =
  /Configurations\w*$|Durations\w*$|available(Request|Result|Characteristics)Keys$|tonemap\.curve\w+|statistics\.lensShadingMap$|physicalIds$/;

function valueJson(value: RawValue): Json {
  if (typeof value === "object") return { numerator: value[0], denominator: value[1] };
  return typeof value === "bigint" ? Number(value) : value;
}

function entriesJson(metadata: Metadata): Record<string, Json> {
  const json: Record<string, Json> = {};
  for (const { name, values } of metadata.toRaw().entries) {
    const tag = name === undefined ? undefined : findTag(name);
    if (!tag || !tag.name.startsWith("android.") || HIDDEN.test(tag.name)) continue;
    const plain = values.map(tag.form === "boolean" ? Boolean : valueJson);
    const shape = SHAPES.find(([pattern]) => pattern.test(tag.name))?.[1];
    json[tag.name] = tag.form === "string"
      ? metadata.get(tag.name as never)
      : shape?.(plain) ?? (tag.shape ? plain : plain[0]);
  }
  return json;
}

function keysOf(characteristics: Metadata, list: string): string[] {
  const entry = characteristics.toRaw().entries.find(({ name }) =>
    name === `android.request.${list}`
  );
  return entry?.values.flatMap((id) => findTag(Number(id))?.name ?? []) ?? [];
}

export function characteristicsJson(characteristics: Metadata): Json {
  const derived = deriveCharacteristics(characteristics);
  const outputs = derived["android.scaler.streamConfigurationMap"]?.outputs ?? [];
  const json = {
    ...FRAMEWORK_DEFAULTS,
    ...entriesJson(characteristics),
    ...Object.fromEntries(Object.entries(derived).filter(([, value]) => typeof value === "number")),
    "android.scaler.streamConfigurationMap": {
      availableStreamConfigurations: outputs.filter(({ isDepth }) => !isDepth).map((output) => ({
        format: output.format === "BLOB" ? JPEG_FORMAT : PIXEL_FORMATS[output.format],
        width: output.width,
        height: output.height,
        input: false,
        minFrameDuration: output.minFrameDurationNs,
      })),
    },
  };
  return {
    ...json,
    "camera.characteristics.keys": Object.keys(json),
    "camera.characteristics.requestKeys": keysOf(characteristics, "availableRequestKeys"),
    "camera.characteristics.resultKeys": keysOf(characteristics, "availableResultKeys"),
    "camera.characteristics.physicalCamIds": physicalIdsOf(characteristics),
  };
}

export function resultJson(result: Metadata, characteristics: Metadata): Json {
  const derived = deriveResult(result, characteristics);
  const [curve, shading] = [
    derived["android.tonemap.curve"],
    derived["android.statistics.lensShadingCorrectionMap"],
  ];
  return {
    ...entriesJson(result),
    "android.tonemap.curve": curve &&
      { red: curve.red.flat(), green: curve.green.flat(), blue: curve.blue.flat() },
    "android.statistics.lensShadingCorrectionMap": shading &&
      { map: shading.gains.flat(2), width: shading.columns, height: shading.rows },
    "android.statistics.faces": derived["android.statistics.faces"]?.map((face) => ({
      // Face.ID_UNSUPPORTED, for a face of the SIMPLE mode.
      id: -1,
      ...face,
      bounds: rectJson(face.bounds),
    })),
    "android.statistics.oisSamples": derived["android.statistics.oisSamples"]?.map((
      { timestampNs, ...shifts },
    ) => ({ timestamp: Number(timestampNs), ...shifts })),
  };
}

// Writes hal/metadata/tag_table.ts from a JSON list of Android's tags, for moving to a newer Android.
// Usage: deno run -A tools/generate_tag_table.ts tags.json

interface ListedTag {
  name: string;
  id: number | null;
  type: string;
  kinds: string[];
  shape?: (number | string)[];
  typedef?: string;
  enum?: Record<string, number>;
  deprecated?: boolean;
  /** The Android that added it, if that is after 13. */
  since?: number;
}

/** Tags whose values are another tag's enumerators. The list says so in prose only. */
const NAMES_FROM: Record<string, string> = {
  "colorCorrection.availableAberrationModes": "colorCorrection.aberrationMode",
  "control.aeAvailableAntibandingModes": "control.aeAntibandingMode",
  "control.aeAvailableModes": "control.aeMode",
  "control.afAvailableModes": "control.afMode",
  "control.availableEffects": "control.effectMode",
  "control.availableModes": "control.mode",
  "control.availableSceneModes": "control.sceneMode",
  "control.availableSettingsOverrides": "control.settingsOverride",
  "control.availableVideoStabilizationModes": "control.videoStabilizationMode",
  "control.awbAvailableModes": "control.awbMode",
  "distortionCorrection.availableModes": "distortionCorrection.mode",
  "edge.availableEdgeModes": "edge.mode",
  "hotPixel.availableHotPixelModes": "hotPixel.mode",
  "lens.info.availableOpticalStabilization": "lens.opticalStabilizationMode",
  "noiseReduction.availableNoiseReductionModes": "noiseReduction.mode",
  "scaler.availableRotateAndCropModes": "scaler.rotateAndCrop",
  "sensor.availableTestPatternModes": "sensor.testPatternMode",
  "sensor.referenceIlluminant2": "sensor.referenceIlluminant1",
  "shading.availableModes": "shading.mode",
  "statistics.info.availableFaceDetectModes": "statistics.faceDetectMode",
  "statistics.info.availableLensShadingMapModes": "statistics.lensShadingMapMode",
  "statistics.info.availableOisDataModes": "statistics.oisDataMode",
  "tonemap.availableToneMapModes": "tonemap.mode",
};

/** Tags that hold plain numbers beside their named values. */
const OPEN_ENUMS = [
  "request.availableColorSpaceProfilesMap",
  "request.availableDynamicRangeProfilesMap",
  "scaler.availableFormats",
  "scaler.availableStreamUseCases",
  "sync.frameNumber",
  "sync.maxLatency",
];

function formOf(tag: ListedTag, shortName: string): string | undefined {
  if (tag.typedef === "boolean" || tag.typedef === "string") return tag.typedef;
  if (tag.typedef === "streamConfiguration") return "configurations";
  if (tag.typedef === "recommendedStreamConfiguration") return "numbers";
  return OPEN_ENUMS.includes(shortName) ? "openEnum" : undefined;
}

function row(tag: ListedTag, tags: ListedTag[]): string {
  const shortName = tag.name.slice("android.".length);
  const names = tag.enum ?? tags.find((t) => t.name === `android.${NAMES_FROM[shortName]}`)?.enum;
  const shape = tag.typedef === "reprocessFormatsMap"
    ? ["n"]
    : tag.shape?.map((size) => typeof size === "number" ? size : "n");
  const form = formOf(tag, shortName);
  const enumerators = Object.entries(names ?? {})
    .map(([name, value]) => `${/^\d/.test(name) ? `"${name}"` : name}: ${value}`);
  const list = (items: unknown[]) => `[${items.map((item) => JSON.stringify(item)).join(", ")}]`;
  const fields = [
    `id: ${tag.id === null ? null : `0x${tag.id.toString(16)}`}`,
    `type: "${tag.type}"`,
    `kinds: ${list(tag.kinds)}`,
    shape && String(shape) !== "1" && `shape: ${list(shape)}`,
    form && `form: "${form}"`,
    names && `enum: { ${enumerators.join(", ")} }`,
    names && !tag.enum && "borrowsEnum: true",
    tag.deprecated && "deprecated: true",
    tag.since && `since: ${tag.since}`,
  ];
  return `  "${tag.name}": { ${fields.filter(Boolean).join(", ")} },`;
}

const tags: ListedTag[] = JSON.parse(await Deno.readTextFile(Deno.args[0]));
await Deno.writeTextFile(
  new URL("../hal/metadata/tag_table.ts", import.meta.url),
  `// Every Android 14 camera metadata tag. Written by tools/generate_tag_table.ts.

/** The table that the registry and the metadata types derive from. */
// deno-fmt-ignore
export const TAG_TABLE = {
${tags.map((tag) => row(tag, tags)).join("\n")}
} as const;
`,
);

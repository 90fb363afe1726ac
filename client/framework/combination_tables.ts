// The stream combinations that Android 13 makes mandatory, as data.
//
// A row is streams joined by " + ". A stream is a format, a size class and perhaps a use case.
// "PRIV/YUV" stands for one row with each. "in-and-out" is an input and the output that feeds it.

export interface CombinationTable {
  readonly name: string;
  /** All of these: capabilities, stabilization modes, or hardware levels as `LEVEL_FULL`. */
  readonly needs: readonly string[];
  /** It is not for a camera that has this. */
  readonly unless?: string;
  readonly rows: readonly string[];
  /** Its private and P010 streams are HLG10. */
  readonly isTenBit?: true;
}

const COLOUR = "BACKWARD_COMPATIBLE";
const ULTRA_HIGH = "ULTRA_HIGH_RESOLUTION_SENSOR";

function table(name: string, need: string, rows: readonly string[]): CombinationTable {
  return { name, needs: [COLOUR, need], rows };
}

const REPROCESSING = {
  PRIV: "PRIVATE_REPROCESSING",
  YUV: "YUV_REPROCESSING",
  RAW: "REMOSAIC_REPROCESSING",
} as const;

/** A table for each input format, which adds to `base` on a camera that can reprocess it. */
function reprocessing(
  base: CombinationTable,
  rowsByInput: Partial<Record<keyof typeof REPROCESSING, readonly string[]>>,
  size: "maximum" | "unbinned" = "maximum",
): CombinationTable[] {
  return Object.entries(rowsByInput).map(([input, rows]) => {
    const capability = REPROCESSING[input as keyof typeof REPROCESSING];
    return {
      name: `${base.name} ${capability}`,
      needs: [...base.needs, capability],
      rows: rows.map((row) => `${input} ${size} in-and-out + ${row}`),
    };
  });
}

const LEGACY = table("LEGACY", "LEVEL_LEGACY", [
  "PRIV/JPEG/YUV maximum",
  "PRIV/YUV preview + JPEG maximum",
  "PRIV preview + PRIV/YUV preview",
  "PRIV preview + YUV preview + JPEG maximum",
]);

const LIMITED = table("LIMITED", "LEVEL_LIMITED", [
  "PRIV preview + PRIV/YUV record",
  "YUV preview + YUV record",
  "PRIV preview + PRIV/YUV record + JPEG record",
  "YUV preview + YUV preview + JPEG maximum",
]);

const BURST = table("BURST", "BURST_CAPTURE", [
  "PRIV preview + PRIV/YUV maximum",
  "YUV preview + YUV maximum",
]);

const FULL = table("FULL", "LEVEL_FULL", [
  // Android's documentation has BURST's rows here, and its code the next two instead.
  ...BURST.rows,
  "PRIV maximum + PRIV/YUV maximum",
  "YUV maximum + YUV maximum",
  "PRIV preview + PRIV preview + JPEG maximum",
  "YUV VGA + PRIV/YUV preview + YUV maximum",
]);

const RAW = table("RAW", "RAW", [
  "RAW maximum",
  "PRIV/YUV preview + RAW maximum",
  "PRIV preview + PRIV/YUV preview + RAW maximum",
  "YUV preview + YUV preview + RAW maximum",
  "PRIV/YUV preview + JPEG maximum + RAW maximum",
]);

const LEVEL_3 = table("LEVEL_3", "LEVEL_3", [
  "PRIV preview + PRIV VGA + YUV/JPEG maximum + RAW maximum",
]);

const LIMITED_WITH_INPUT = [
  "JPEG maximum",
  "PRIV/YUV preview + JPEG maximum",
  "YUV preview + YUV preview + JPEG maximum",
];
const FULL_WITH_INPUT = ["PRIV preview + YUV record", "PRIV preview + YUV preview + JPEG maximum"];
const RAW_WITH_INPUT = [
  "YUV preview + RAW maximum",
  "PRIV/YUV preview + YUV preview + RAW maximum",
  "PRIV/YUV preview + JPEG maximum + RAW maximum",
];
const LEVEL_3_WITH_INPUT = ["PRIV preview + PRIV VGA + RAW maximum + JPEG maximum"];

export const BY_LEVEL: readonly CombinationTable[] = [
  LEGACY,
  LIMITED,
  BURST,
  FULL,
  RAW,
  LEVEL_3,
  ...reprocessing(LIMITED, { PRIV: LIMITED_WITH_INPUT, YUV: LIMITED_WITH_INPUT }),
  ...reprocessing(FULL, {
    PRIV: ["PRIV/YUV preview + YUV maximum", ...FULL_WITH_INPUT],
    YUV: ["PRIV/YUV preview", ...FULL_WITH_INPUT],
  }),
  ...reprocessing(RAW, { PRIV: RAW_WITH_INPUT, YUV: RAW_WITH_INPUT }),
  ...reprocessing(LEVEL_3, {
    PRIV: LEVEL_3_WITH_INPUT,
    YUV: ["PRIV preview + PRIV VGA + RAW maximum", ...LEVEL_3_WITH_INPUT],
  }),
];

export const CONCURRENT: readonly CombinationTable[] = [
  table("CONCURRENT", COLOUR, ["YUV/PRIV/JPEG 1440p", "YUV/PRIV 720p + YUV/PRIV/JPEG 1440p"]),
  { name: "CONCURRENT", needs: [], unless: COLOUR, rows: ["DEPTH VGA"] },
];

const UNBINNED = table("MAXIMUM_RESOLUTION", ULTRA_HIGH, [
  "YUV/JPEG/RAW unbinned + PRIV/YUV preview",
  "YUV/JPEG/RAW unbinned + PRIV preview + PRIV/YUV record",
  "YUV/JPEG/RAW unbinned + PRIV preview + YUV/JPEG/RAW maximum",
]);

export const MAXIMUM_RESOLUTION: readonly CombinationTable[] = [
  UNBINNED,
  ...reprocessing(UNBINNED, {
    RAW: ["PRIV/YUV preview", "JPEG/YUV unbinned + PRIV/YUV preview"],
    // Android's documentation has only JPEG here, and its code YUV too.
    YUV: ["JPEG/YUV unbinned + PRIV/YUV preview"],
    PRIV: ["JPEG unbinned + PRIV/YUV preview"],
  }, "unbinned"),
];

export const TEN_BIT: readonly CombinationTable[] = [{
  ...table("TEN_BIT", "DYNAMIC_RANGE_TEN_BIT", [
    "PRIV/P010 maximum",
    "PRIV preview + JPEG/P010 maximum",
    "P010 preview + P010 maximum",
    "PRIV preview + PRIV record",
    "PRIV preview + PRIV record + P010/JPEG record",
  ]),
  isTenBit: true,
}];

export const PREVIEW_STABILIZATION: readonly CombinationTable[] = [
  table("PREVIEW_STABILIZATION", "PREVIEW_STABILIZATION", [
    "PRIV/YUV 1440p",
    "PRIV/YUV 1440p + JPEG/YUV maximum",
    "PRIV/YUV preview + PRIV/YUV 1440p",
  ]),
];

export const USE_CASES: readonly CombinationTable[] = [
  table("STREAM_USE_CASE", "STREAM_USE_CASE", [
    "PRIV/YUV preview PREVIEW",
    "PRIV/YUV record VIDEO_RECORD",
    "JPEG/YUV maximum STILL_CAPTURE",
    "PRIV/YUV 1440p PREVIEW_VIDEO_STILL",
    "PRIV/YUV 1440p VIDEO_CALL",
    "PRIV preview PREVIEW + JPEG/YUV maximum STILL_CAPTURE",
    "PRIV preview PREVIEW + PRIV/YUV record VIDEO_RECORD",
    "PRIV preview PREVIEW + YUV preview PREVIEW",
    "PRIV preview PREVIEW + PRIV/YUV 1440p VIDEO_CALL",
    "PRIV/YUV 1440p PREVIEW_VIDEO_STILL + JPEG/YUV maximum STILL_CAPTURE",
    "YUV preview STILL_CAPTURE + JPEG maximum STILL_CAPTURE",
    "PRIV preview PREVIEW + PRIV/YUV record VIDEO_RECORD + JPEG record STILL_CAPTURE",
    "PRIV preview PREVIEW + YUV preview PREVIEW + JPEG maximum STILL_CAPTURE",
  ]),
];

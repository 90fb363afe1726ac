// Large files of each kind that camhal loads. Each repeats one part, in a way that a careless reader
// would make quadratic.

import { encodeMetadata, formatDump, Metadata } from "../../mod.ts";
import { builtInProfiles } from "../../sensors/profiles/profiles.ts";

export type Loader = "script" | "trace" | "inspector" | "metadata" | "profile";

export interface Input {
  readonly loader: Loader;
  readonly fileName: string;
  /** A file of just under that many bytes. */
  make(bytes: number): string | Uint8Array;
  /** What loading it must end in, if not in success. */
  readonly mistake?: RegExp;
}

type Part = (index: number) => string;

const ROOM_FOR_ENDS = 2000;

function repeated(bytes: number, part: Part): string {
  const parts: string[] = [];
  for (let index = 0, left = bytes - ROOM_FOR_ENDS;; index++) {
    const text = part(index);
    if ((left -= text.length) < 0) return parts.join("");
    parts.push(text);
  }
}

const YUV = { format: "YCBCR_420_888", width: 640, height: 480 };
const STREAMS = JSON.stringify([
  { id: 0, ...YUV },
  { id: 1, ...YUV },
  { id: 2, ...YUV, streamType: "INPUT" },
]);

function json(part: Part, last = '{"flush":true}', mistake?: RegExp): Input {
  const make = (bytes: number) =>
    `{"streams":${STREAMS},"steps":[${repeated(bytes, part)}${last}]}`;
  return { loader: "script", fileName: "script.json", make, mistake };
}

function yaml(part: Part, last = "- flush: true", mistake?: RegExp): Input {
  const make = (bytes: number) => `streams: ${STREAMS}\nsteps:\n${repeated(bytes, part)}${last}\n`;
  return { loader: "script", fileName: "script.yaml", make, mistake };
}

const manual = (index: number) => ({
  "android.control.aeMode": "OFF",
  "android.sensor.exposureTime": 1_000_000 + index,
  "android.sensor.sensitivity": 100,
});

const jsonStep: Part = (index) =>
  `${JSON.stringify({ capture: { settings: manual(index) } }, null, 2)},\n`;
const yamlStep: Part = (index) =>
  `- capture:\n    settings:\n${
    Object.entries(manual(index)).map(([key, value]) => `      ${key}: ${value}\n`).join("")
  }`;
const WRONG_STEP = '{"capture":{"settings":{"jpeg.qualty":1}}}';

const lines = (...events: object[]) => events.map((event) => `${JSON.stringify(event)}\n`).join("");
const request = (frameNumber: number) => ({
  event: "request",
  frameNumber,
  settings: manual(frameNumber),
  outputBuffers: [{ streamId: 0, bufferId: frameNumber }],
});
const answer = (
  frameNumber: number,
) => [{ event: "shutter", frameNumber, timestamp: frameNumber + 1 }, {
  event: "result",
  frameNumber,
  result: { "android.sensor.timestamp": frameNumber + 1 },
  outputBuffers: [{ streamId: 0, bufferId: frameNumber }],
}];
const wholeFrame: Part = (index) => lines(request(index), ...answer(index));

/** Each part takes an equal share of the file. */
function trace(loader: Loader, ...parts: Part[]): Input {
  const start = lines({ event: "configure", streams: [{ id: 0, ...YUV }] });
  const make = (bytes: number) =>
    start + parts.map((part) => repeated(bytes / parts.length, part)).join("");
  return { loader, fileName: "trace.jsonl", make };
}

const vendorId = (index: number) => 0x8000_0000 + index;
const dumpEntry: Part = (index) =>
  `  com.acme.tag${index} (${vendorId(index).toString(16)}): int32[4]\n    [1 2 3 ${index} ]\n`;
const jsonEntry: Part = (index) =>
  `"com.acme.tag${index}": {"id": ${vendorId(index)}, "type": "int32", "values": [1, 2, 3]},\n`;

function block(bytes: number): Uint8Array {
  const entries = Array.from(
    { length: Math.floor((bytes - ROOM_FOR_ENDS) / 32) },
    (_, index) => ({ id: vendorId(index), type: "int32" as const, values: [1, 2, 3, index] }),
  );
  return encodeMetadata(Metadata.fromRaw({ entries }));
}

function metadata(make: Input["make"], mistake?: RegExp): Input {
  return { loader: "metadata", fileName: "metadata", make, mistake };
}

/** `rest` fills the file up, given the dump of one camera. */
function phone(rest: (camera: Part) => Part): Input {
  const make = (bytes: number) => {
    const dump = formatDump(builtInProfiles()[0].characteristics);
    const camera: Part = (id) => `Camera ${id} static information:\n${dump}`;
    return `${repeated(bytes - dump.length, rest(camera))}${camera(-1)}`;
  };
  return { loader: "profile", fileName: "dumpsys.txt", make };
}

export const INPUTS: Record<string, Input> = {
  "JSON script": json(jsonStep),
  "JSON script, a mistake at the end": json(jsonStep, WRONG_STEP, /unknown key/),
  "JSON script, every kind of step on one line": json((index) =>
    `{"configure":${STREAMS}},{"scene":{"lux":${index % 1000}}},{"capture":{"streams":[${
      index % 2
    }]}},{"fault":{"kind":"fence","ms":1}},{"reprocess":{"frame":${2 * index}}},`
  ),
  "JSON script, comments": json((index) => `// Step ${index}\n/* is */\n`),
  "YAML script": yaml(yamlStep),
  "YAML script, a mistake at the end": yaml(yamlStep, `- ${WRONG_STEP}`, /unknown key/),
  "YAML script, anchors and aliases": yaml((index) =>
    `- &step${index} { capture: { count: 2 } } # Twice\n- *step${index}\n`
  ),
  "YAML script, one step's many keys": yaml(
    (index) => `${index === 0 ? "-" : " "} key${index}: ${index}\n`,
    "",
    /unknown field/,
  ),
  "Trace": trace("trace", wholeFrame),
  "Trace, in the inspector": trace("inspector", wholeFrame),
  "Trace, all requests before any answer": trace(
    "trace",
    (index) => lines(request(index)),
    (index) => lines(...answer(index)),
  ),
  "Trace, one frame number and no flush ends": trace(
    "trace",
    () => lines({ event: "flush" }, request(0), request(0), { event: "refused", call: "request" }),
    (index) =>
      lines(...answer(0), { event: "offline" }, { event: "fence", fence: 1e7 - 2 * index }),
  ),
  "Metadata as JSON": metadata((bytes) => `{${repeated(bytes, jsonEntry)}}`),
  "Metadata as JSON, a mistake at the end": metadata(
    (bytes) => `{${repeated(bytes, jsonEntry)}"jpeg.qualty": 1}`,
    /unknown key/,
  ),
  "Metadata as dump text": metadata((bytes) => repeated(bytes, dumpEntry)),
  "Metadata as a block": metadata(block),
  "Phone dump, many cameras": phone((camera) => camera),
  "Phone dump, in a long log": phone(() => (index) => `01-01 00:00:00 I camera: line ${index}\n`),
};

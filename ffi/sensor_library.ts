// The bindings for camhal_sensor.h. A test holds every figure to that header.

import { resolve } from "node:path";
import { illegalArgument, messageOf } from "../hal/errors.ts";
import { layout } from "./struct.ts";

/** Each is `CAMHAL_` and its name. */
export const CAMHAL = {
  ABI_VERSION: 1,
  MAX_MODES: 8,
  MAX_DELAY: 4,
  OK: 0,
  TIMED_OUT: 1,
  DAMAGED: 2,
  BUSY: 3,
  DISCONNECTED: 4,
  FRAME_DURATION: 0,
  EXPOSURE: 1,
  SENSITIVITY: 2,
  FOCUS: 3,
  CONTROL_COUNT: 4,
} as const;

export const CONTROL = layout("camhal_control", 24, {
  min: [0, "i64"],
  max: [8, "i64"],
  delay: [16, "u32"],
});
export const MODE = layout("camhal_mode", 16, {
  width: [0, "u32"],
  height: [4, "u32"],
  min_frame_duration_ns: [8, "i64"],
});
export const DESCRIPTION = layout("camhal_description", 352, {
  name: [0, 64],
  bayer_order: [64, "u32"],
  black_level: [68, "u32"],
  white_level: [72, "u32"],
  mode_count: [76, "u32"],
  modes: [80, 128],
  controls: [208, 96],
  xyz_to_sensor: [304, 36],
  focal_length_mm: [340, "f32"],
  f_number: [344, "f32"],
  pixel_pitch_um: [348, "f32"],
});
export const FRAME = layout("camhal_frame", 32, {
  pixels: [0, "i64"],
  row_stride: [8, "u32"],
  sequence: [16, "i64"],
  timestamp_ns: [24, "i64"],
});

const FUNCTIONS = {
  camhal_abi_version: { parameters: [], result: "u32" },
  camhal_describe: { parameters: ["buffer"], result: "i32" },
  camhal_open: { parameters: ["buffer"], result: "i32" },
  camhal_start: { parameters: ["pointer", "u32"], result: "i32" },
  camhal_set_control: { parameters: ["pointer", "u32", "buffer"], result: "i32" },
  camhal_next_sequence: { parameters: ["pointer"], result: "i64" },
  camhal_read_frame: { parameters: ["pointer", "buffer", "u32"], result: "i32" },
  camhal_stop: { parameters: ["pointer"], result: "void" },
  camhal_close: { parameters: ["pointer"], result: "void" },
} as const;

export type SensorLibrary = Deno.DynamicLibrary<typeof FUNCTIONS>;

export function loadSensorLibrary(path: string): SensorLibrary {
  const refuse = (why: string) => illegalArgument(`Cannot load sensor ${path}: ${why}`);
  const optional = Object.entries(FUNCTIONS).map((
    [name, call],
  ) => [name, { ...call, optional: true }]);
  let library: SensorLibrary;
  try {
    library = Deno.dlopen(resolve(path), Object.fromEntries(optional) as typeof FUNCTIONS);
  } catch (error) {
    throw refuse(messageOf(error).replace(/^(Could not open library: )+(.*?: )?/, ""));
  }
  const version = library.symbols.camhal_abi_version?.() ?? CAMHAL.ABI_VERSION;
  const missing = Object.keys(FUNCTIONS).filter((name) =>
    !library.symbols[name as keyof typeof FUNCTIONS]
  );
  if (version === CAMHAL.ABI_VERSION && missing.length === 0) return library;
  library.close();
  throw refuse(
    version !== CAMHAL.ABI_VERSION
      ? `it is built for version ${version} of camhal_sensor.h, and this camhal takes ${CAMHAL.ABI_VERSION}; rebuild it against this camhal's header, or update camhal`
      : `it does not export ${
        missing.join(", ")
      }; define every function in camhal_sensor.h, with C linkage`,
  );
}

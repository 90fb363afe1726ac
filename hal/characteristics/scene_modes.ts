// What each scene mode does: the 3A modes that it puts in place of the request's, and its leanings.

import type { TagValue } from "../metadata/tag_types.ts";

export interface SceneTuning {
  /** AE raises gain sooner than expose for longer than this. */
  readonly preferredNs?: number;
  /** Added to the request's compensation, in stops. */
  readonly bias?: number;
  /** A still is merged from a burst. */
  readonly merges?: "forNoise" | "forRange";
}

export interface SceneMode extends SceneTuning {
  readonly ae: TagValue<"android.control.aeMode">;
  readonly awb: TagValue<"android.control.awbMode">;
  /** OFF focuses at infinity. */
  readonly af: TagValue<"android.control.afMode">;
}

const PLAIN = { ae: "ON", awb: "AUTO", af: "CONTINUOUS_PICTURE" } as const;
const second = (share: number) => Math.round(1e9 * share);

export const SCENE_MODES = {
  ACTION: { ...PLAIN, preferredNs: second(1 / 250) },
  PORTRAIT: { ...PLAIN, ae: "ON_AUTO_FLASH", bias: 1 / 3 },
  LANDSCAPE: { ...PLAIN, awb: "DAYLIGHT", af: "OFF" },
  NIGHT: { ...PLAIN, preferredNs: second(1), bias: -1 / 3, merges: "forNoise" },
  NIGHT_PORTRAIT: { ...PLAIN, ae: "ON_ALWAYS_FLASH", preferredNs: second(1) },
  THEATRE: { ...PLAIN, bias: -1 },
  BEACH: { ...PLAIN, awb: "DAYLIGHT", bias: 2 / 3 },
  SNOW: { ...PLAIN, bias: 4 / 3 },
  SUNSET: { ...PLAIN, awb: "SHADE", bias: -2 / 3 },
  STEADYPHOTO: { ...PLAIN, preferredNs: second(1 / 120) },
  FIREWORKS: { ...PLAIN, awb: "DAYLIGHT", af: "OFF", preferredNs: second(1), bias: -2 },
  SPORTS: { ...PLAIN, preferredNs: second(1 / 500) },
  PARTY: { ...PLAIN, ae: "ON_AUTO_FLASH", preferredNs: second(1 / 100) },
  CANDLELIGHT: { ...PLAIN, awb: "WARM_FLUORESCENT", bias: -2 / 3 },
  BARCODE: { ...PLAIN, preferredNs: second(1 / 200), bias: 2 / 3 },
  HDR: { ...PLAIN, merges: "forRange" },
} as const satisfies Partial<Record<TagValue<"android.control.sceneMode">, SceneMode>>;

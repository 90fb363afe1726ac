// How fast and how well AF focuses.

import type { Metadata } from "../../mod.ts";
import { openViewfinder, type Setup } from "./viewfinder.ts";

export interface FocusLock {
  /** From the trigger's frame to the first locked one, counting both. */
  readonly frames: number;
  readonly isFocused: boolean;
  /** In dioptres. */
  readonly error: number;
}

/** By contrast, and by phase detection. */
export const FOCUS_LIMITS = { frames: 24, error: 0.15 };
export const PHASE_LIMITS = { frames: 8, error: 0.15 };

/** In metres. Each sweep starts where the last ended, so they include the longest both ways. */
const DISTANCES = [0.15, Infinity, 0.3, 3, 0.2, 1, 0.5];

const AUTO = { "android.control.afMode": "AUTO" } as const;

export async function measureLocks(
  setup: Setup,
  distances: readonly number[] = DISTANCES,
): Promise<FocusLock[]> {
  await using camera = await openViewfinder(setup);
  await camera.stream(10, AUTO);
  const locks = [];
  for (const distance of distances) {
    await camera.setScene({ distance });
    const results = await camera.stream(FOCUS_LIMITS.frames + 1, AUTO, {
      "android.control.afTrigger": "START",
    });
    const states = results.map((result) => result.require("android.control.afState"));
    locks.push({
      frames: states.lastIndexOf("ACTIVE_SCAN") + 2,
      isFocused: states.at(-1) === "FOCUSED_LOCKED",
      error: Math.abs(results.at(-1)!.require("android.lens.focusDistance") - 1 / distance),
    });
  }
  return locks;
}

/** Continuous AF from the camera's opening, in a shaking hand, until it has rested for 10 frames. */
export async function measureShake(
  setup: Setup,
  distance: number,
  isStabilised: boolean,
): Promise<FocusLock> {
  const scene = { ...setup.scene, distance, motion: true };
  await using camera = await openViewfinder({ ...setup, scene });
  const own = { "android.lens.opticalStabilizationMode": isStabilised ? "ON" : "OFF" } as const;
  const results: Metadata[] = [];
  const states = () => results.map((result) => result.require("android.control.afState"));
  const restsFrom = () => states().findLastIndex((state) => !state.endsWith("FOCUSED")) + 1;
  while (results.length - restsFrom() < 10 && results.length < 150) {
    results.push(...await camera.stream(4, own));
  }
  return {
    frames: restsFrom() - states().indexOf("PASSIVE_SCAN") + 1,
    isFocused: states().at(-1) === "PASSIVE_FOCUSED",
    error: Math.abs(results.at(-1)!.require("android.lens.focusDistance") - 1 / distance),
  };
}

// How fast and how well a triggered sweep focuses.

import { openViewfinder, type Setup } from "./viewfinder.ts";

export interface FocusLock {
  /** From the trigger's frame to the first locked one, counting both. */
  readonly frames: number;
  readonly isFocused: boolean;
  /** In dioptres. */
  readonly error: number;
}

export const FOCUS_LIMITS = { frames: 24, error: 0.15 };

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

/** Continuous AF on a subject at 0.4 m, for five seconds of a hand's shake. */
export async function measureShake(setup: Setup): Promise<{ scans: number; error: number }> {
  const scene = { ...setup.scene, distance: 0.4, motion: true };
  await using camera = await openViewfinder({ ...setup, scene });
  const results = await camera.stream(150);
  const isScanning = results.map((result) =>
    result.get("android.control.afState") === "PASSIVE_SCAN"
  );
  return {
    scans: isScanning.filter((scans, at) => scans && !isScanning[at - 1]).length,
    error: Math.abs(results.at(-1)!.require("android.lens.focusDistance") - 1 / scene.distance),
  };
}

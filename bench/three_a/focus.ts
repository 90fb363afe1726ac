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
export const DISTANCES = [0.15, Infinity, 0.3, 3, 0.2, 1, 0.5];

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

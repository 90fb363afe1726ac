// Numbers and states as the page shows them.

export function figure(value: number | undefined): string {
  if (value === undefined || Number.isNaN(value)) return "–";
  return String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

/** The last part of a state's path that Android has a name for, or else the very last. */
export function stateName(path: string): string {
  const parts = path.split(".");
  return parts.findLast((part) => part === part.toUpperCase()) ?? parts.at(-1)!;
}

/** The class that gives a state its colour. */
export function toneOf(path: string): "bad" | "locked" | "busy" | "good" | "quiet" {
  const name = stateName(path);
  if (/NOT_FOCUSED|UNFOCUSED|FLASH_REQUIRED|fail/.test(name)) return "bad";
  if (/LOCKED/.test(name)) return "locked";
  if (/SCAN|SEARCHING|PRECAPTURE|configuring|drain|flush|closing|releasing/.test(name)) {
    return "busy";
  }
  return /CONVERGED|FOCUSED|capturing/.test(name) ? "good" : "quiet";
}

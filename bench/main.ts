// deno task bench: prints each figure beside its target, and exits 1 if one is missed.

import { cpus } from "node:os";

async function measure(file: string): Promise<Record<string, number>> {
  const args = ["run", "-A", import.meta.resolve(file)];
  const { stdout } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).output();
  return JSON.parse(new TextDecoder().decode(stdout));
}

function report(
  name: string,
  value: number,
  unit: string,
  target?: { min?: number; max?: number },
) {
  const isMet = value >= (target?.min ?? -Infinity) && value <= (target?.max ?? Infinity);
  const goal = target?.min === undefined ? `at most ${target?.max}` : `at least ${target.min}`;
  const verdict = target ? `${goal}: ${isMet ? "met" : "MISSED"}` : "";
  console.log(`${name.padEnd(52)}${value.toFixed(1).padStart(8)} ${unit.padEnd(8)}${verdict}`);
  if (!isMet) Deno.exitCode = 1;
}

console.log(
  `${cpus()[0].model}, ${navigator.hardwareConcurrency} cores, Deno ${Deno.version.deno}\n`,
);
const preview = await measure("./preview.ts");
report("1080p preview with 3A, virtual clock", preview.settled, "fps", { min: 60 });
report("  its first 30 frames, while 3A searches", preview.whileFocusing, "fps");
report("  peak memory", preview.peakMegabytes, "MB", { max: 600 });

// Prints each figure beside its target, and makes the process exit 1 if one is missed.

import { cpus } from "node:os";

export function printMachine(): void {
  console.log(
    `${cpus()[0].model}, ${navigator.hardwareConcurrency} cores, Deno ${Deno.version.deno}`,
  );
}

/** Runs a benchmark in a process of its own, and gives the figures that it prints as JSON. */
export async function measure(
  file: string,
  inputs: readonly (string | number)[] = [],
  flags: readonly string[] = [],
): Promise<Record<string, number>> {
  const args = ["run", "-A", ...flags, import.meta.resolve(file), ...inputs.map(String)];
  const { stdout } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).output();
  return JSON.parse(new TextDecoder().decode(stdout));
}

export function report(
  name: string,
  value: number,
  unit: string,
  target?: { min?: number; max?: number },
): void {
  const isMet = value >= (target?.min ?? -Infinity) && value <= (target?.max ?? Infinity);
  const goal = target?.min === undefined ? `at most ${target?.max}` : `at least ${target.min}`;
  const verdict = target ? `${goal}: ${isMet ? "met" : "MISSED"}` : "";
  console.log(
    `${name.padEnd(52)}${
      value.toFixed(
        Number.isInteger(value) || Math.abs(value) >= 100 ? 0 : Math.abs(value) < 10 ? 2 : 1,
      ).padStart(8)
    } ${unit.padEnd(7)} ${verdict}`.trimEnd(),
  );
  if (!isMet) Deno.exitCode = 1;
}

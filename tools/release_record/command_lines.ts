// Runs real command lines with a checkout's command, and notes what a calling script could rely on.

import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { jsonFields } from "./json_fields.ts";

export interface CommandOutcome {
  readonly exitCode: number;
  /** The files that it wrote. */
  readonly files: readonly string[];
  /** Of what it printed under `--json`. */
  readonly fields?: readonly string[];
}

/** They run among the stored files. Each names its cameras, so that none looks for real hardware. */
export const COMMAND_LINES: readonly string[] = [
  "list --json --profile profile.json",
  "info 1 --physical --profile foldable",
  "capture -o photo.png --profile profile.json --size 176x144 --set control.aeMode=OFF " +
  "--set sensor.exposureTime=10000000 --scene grey --lux 200 --kelvin 4000 --distance inf " +
  "--flicker 50 --shake 0.1 --pan 1 --seed 2 --clock virtual --workers 1 --sensor-timeout 900",
  "record -o clip.y4m --profile profile.json --size 176x144 --fps 30 --seconds 0.1 --workers 1",
  "run replay.json --out results --camera 0 --workers 1",
  "check trace.jsonl --json",
  "check broken_trace.jsonl --json",
  "check-profile",
  "metadata metadata.bin --to text -o dump.txt",
  "info 9 --profile default",
  "capture --profile default",
];

/** `scratch` is an empty folder for it to run in. */
export async function runCommandLine(
  root: string,
  line: string,
  stored: string,
  scratch: string,
): Promise<CommandOutcome> {
  cpSync(stored, scratch, { recursive: true });
  const list = () => readdirSync(scratch, { recursive: true, encoding: "utf8" }).sort();
  const before = list();
  const args = ["run", "-A", "--quiet", join(root, "cli/main.ts"), ...line.split(" ")];
  const { code, stdout } = await new Deno.Command(Deno.execPath(), { args, cwd: scratch }).output();
  const printed = new TextDecoder().decode(stdout);
  return {
    exitCode: code,
    files: list().filter((name) => !before.includes(name)),
    fields: args.includes("--json") && printed ? jsonFields(printed) : undefined,
  };
}

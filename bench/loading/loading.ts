// Each kind of file at one size and at ten times it. Linear loading gives 10, and quadratic 100.

import { join } from "node:path";
import { measure, report } from "../report.ts";
import { INPUTS } from "./inputs.ts";

const LIMIT_BYTES = 16 * 2 ** 20;
const SIZES = { warmUp: 100_000, small: LIMIT_BYTES / 10, large: LIMIT_BYTES };
const MAX_RATIO = 15;
/** The engine grows its heap in steps of about this, so less cannot be measured. */
const LEAST_MEGABYTES = 16;

export async function loading(): Promise<void> {
  using stack = new DisposableStack();
  const folder = Deno.makeTempDirSync({ prefix: "camhal-bench-" });
  stack.defer(() => Deno.removeSync(folder, { recursive: true }));
  for (const [name, { loader, fileName }] of Object.entries(INPUTS)) {
    const pathOf = (size: string) => join(folder, `${size}-${fileName}`);
    for (const [size, bytes] of Object.entries(SIZES)) {
      await measure("./loading/write.ts", [name, bytes, pathOf(size)]);
    }
    const small = await measure("./loading/load.ts", [name, pathOf("warmUp"), pathOf("small")]);
    const large = await measure("./loading/load.ts", [name, pathOf("warmUp"), pathOf("large")]);
    report(name, large.ms, "ms");
    const overSmall = (what: string, figure: number, base: number, unit: string) =>
      report(`  ${what} over a tenth's ${base.toFixed(0)} ${unit}`, figure / base, "times", {
        max: MAX_RATIO,
      });
    overSmall("time", large.ms, small.ms, "ms");
    overSmall(
      `${large.megabytes.toFixed(0)} MB`,
      large.megabytes,
      Math.max(small.megabytes, LEAST_MEGABYTES),
      "MB",
    );
    if (loader === "script") report("  longest that a signal waits", large.longestWaitMs, "ms");
  }
}

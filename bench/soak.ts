// deno task soak: the long runs that CI has no time for.

import { measure, printMachine, report } from "./report.ts";

const SEQUENCES = 10_000;
/** In MB. The resident size also holds what the engine and the C allocator keep in hand. */
const ALLOWED_GROWTH = { script: 2, pixels: 0.5, resident: 20 };

printMachine();
const memory = await measure("./memory.ts", [], ["--v8-flags=--expose-gc"]);
for (const [from, to] of [["frame 20000", "frame 100000"], ["cycle 40", "cycle 200"]]) {
  for (const [kind, max] of Object.entries(ALLOWED_GROWTH)) {
    const growth = memory[`${to} ${kind}`] - memory[`${from} ${kind}`];
    report(`Growth in ${kind} memory, ${from} to ${to}`, growth, "MB", { max });
  }
}
report("Rules broken in all of those frames", memory.violations, "", { max: 0 });

console.log(`\n${SEQUENCES} random sequences`);
const { success } = await new Deno.Command(Deno.execPath(), {
  args: [
    "test",
    "-A",
    "--no-check",
    import.meta.resolve("../tests/contract/random_sequences_slow.ts"),
  ],
  env: { CAMHAL_SEQUENCES: String(SEQUENCES) },
}).spawn().status;
if (!success) Deno.exitCode = 1;

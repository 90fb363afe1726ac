import { assertReproducible } from "./reproducible_runs.ts";

Deno.test("at full size too, a script and seed give identical files with 1 worker, 2 and 3", () =>
  assertReproducible({ preview: [1280, 720], array: [4000, 3000] }));

import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT, runProgram, scratchFolder, testWith } from "./support/environment.ts";

const EXAMPLES = {
  "first_photo.ts": { prints: /4000x3000 at ISO \d+/, writes: ["photo.jpg"] },
  "exposure_bracket.ts": {
    prints: /-2 stops: 4\.0 ms\n0 stops: 16\.1 ms\n2 stops: 64\.\d ms/,
    writes: ["bracket0.jpg", "bracket1.jpg", "bracket2.jpg"],
  },
  "raw_to_dng.ts": { prints: /middle pixel is \d+/, writes: ["raw.dng"] },
  "bare_hal.ts": { prints: /SHUTTER\n.*result 1\n.*result 2\n.*buffer\n.*luma is \d+/ },
  "inspection.ts": { prints: /"af" +│ +[1-9]\d+ / },
  "camera_test.ts": { prints: /2 passed/, command: "test" },
  "custom_sensor.ts": {
    prints: /0\.01 s at ISO 100\n.*0\.005 s at ISO 800/,
    writes: ["bars.png", "libexample.so"],
    programs: ["cc"],
  },
};

Deno.test("every example is run", () => {
  const names = [...Deno.readDirSync(join(ROOT, "examples"))].map(({ name }) => name);
  assert.deepEqual(names.sort(), Object.keys(EXAMPLES).sort());
});

for (const [name, { prints, writes = [], command = "run", programs }] of Object.entries(EXAMPLES)) {
  testWith({ programs }, `examples/${name} runs from another folder`, async () => {
    using folder = scratchFolder();
    const { code, stdout, stderr } = await runProgram(Deno.execPath(), [
      command,
      "-A",
      "--no-check",
      "--quiet",
      join(ROOT, "examples", name),
    ], { cwd: folder.path() });
    assert.equal(code, 0, stderr);
    assert.match(stdout, prints);
    assert.deepEqual(folder.list(), writes);
  });
}

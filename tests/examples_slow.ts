import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT, runProgram, scratchFolder, testWith } from "./support/environment.ts";

function assertCodeReadsAsOnAPhone(table) {
  const rows = Object.fromEntries(
    [...table.matchAll(/^│ (\d.*?) +│ (.*?) │ (.*?) │ "(\w+)" +│ .*? │ (\w+) +│$/gm)].map((
      [, name, pixels, focus, af, reads],
    ) => [name, { pixels: Number(pixels), focus: Number(focus), af, reads: reads === "true" }]),
  );
  assert.deepEqual(Object.entries(rows).map(([name, { reads }]) => [name, reads]), [
    ["15 cm", true],
    ["3 m", false],
    ["3 m, zoom 4", false],
    ["5 cm", false],
    ["15 cm, zoom 3", true],
    ["40 cm", false],
    ["40 cm, zoom 2", true],
    ["80 cm, zoom 4", false],
    ["80 cm, zoom 4, 15 fps", true],
    ["15 cm, dark", false],
    ["15 cm, dark, torch", true],
  ]);
  // The near code is as large as one that reads, and the lens is at the end of its travel.
  assert.deepEqual([rows["5 cm"].pixels, rows["5 cm"].focus], [rows["15 cm, zoom 3"].pixels, 0.1]);
  assert.deepEqual([rows["5 cm"].af, rows["15 cm"].af], ["PASSIVE_UNFOCUSED", "PASSIVE_FOCUSED"]);
  // The far ones are in focus, and too small.
  for (const [name, metres] of [["3 m", 3], ["3 m, zoom 4", 3], ["40 cm", 0.4]]) {
    assert.ok(rows[name].pixels < 1.5 && Math.abs(rows[name].focus / metres - 1) < 0.05, name);
  }
}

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
  "read_a_code.ts": {
    check: assertCodeReadsAsOnAPhone,
    writes: Array.from({ length: 11 }, (_, index) => `code${index}.jpg`).sort(),
  },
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

for (const [name, example] of Object.entries(EXAMPLES)) {
  const { prints, check, writes = [], command = "run", programs } = example;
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
    if (check) check(stdout);
    else assert.match(stdout, prints);
    assert.deepEqual(folder.list(), writes);
  });
}

import assert from "node:assert/strict";
import { join } from "node:path";
import { exampleLibrary, NEEDS_CC } from "../support/c_programs.ts";
import { ROOT, runProgram, scratchFolder, testWith } from "../support/environment.ts";

/** It is killed if it never exits, which fails the test. */
async function assertExits(folder, body) {
  const program = `import { Camera } from ${JSON.stringify(join(ROOT, "mod.ts"))};
    const size = { width: 640, height: 480 };
    ${body}
    console.log("done");`;
  const args = [
    "run",
    "-A",
    "-q",
    "--config",
    join(ROOT, "deno.json"),
    folder.write("p.js", program),
  ];
  const outcome = await runProgram(Deno.execPath(), args, { signal: AbortSignal.timeout(90_000) });
  assert.deepEqual(outcome, { code: 0, stdout: "done\n", stderr: "" });
}

Deno.test("a program that forgets close exits, after faces and with loops left half read", async () => {
  using folder = scratchFolder();
  await assertExits(
    folder,
    `const camera = await Camera.open({ camera: "1", size, controls: { fps: 2 } });
    await camera.burst([{ metadata: { "android.statistics.faceDetectMode": "SIMPLE" } }], { size });
    for (const mode of ["every", "latest"]) await camera.frames({ mode })[Symbol.asyncIterator]().next();`,
  );
});

testWith(NEEDS_CC, "so does one with a real sensor, on the real clock", async () => {
  using folder = scratchFolder();
  const sensor = JSON.stringify(await exampleLibrary(folder));
  await assertExits(
    folder,
    `const camera = await Camera.open({ sensor: ${sensor}, size });
    await camera.burst([{}], { size });`,
  );
});

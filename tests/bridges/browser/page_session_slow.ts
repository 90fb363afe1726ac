// A page's calls with no browser, which would drop frames when the machine is busy.

import assert from "node:assert/strict";
import { dirname } from "node:path";
import { Handset } from "../../../bridges/browser/handset.ts";
import { PageSession } from "../../../bridges/browser/page_session.ts";
import { SMALL, smallProfile } from "../../support/cameras.ts";
import { exists, runProgram, scratchFolder } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";

async function openSession(options) {
  const handset = await Handset.create({ ...SMALL, clock: "virtual", ...options });
  const session = new PageSession(handset);
  const call = (name, given = {}) =>
    new Promise((resolve, reject) =>
      session.answer(
        name,
        given,
        ({ value, refusal }) => refusal ? reject(refusal) : resolve(value),
      )
    );
  const open = (track, constraints) => call("open", { track, constraints, isPortrait: false });
  return { call, open, [Symbol.asyncDispose]: () => handset.close() };
}

Deno.test("size and rate are the camera's own, and a clone's lower rate drops frames", async () => {
  await using page = await openSession();
  async function measure(wanted) {
    const frames = [];
    while (frames.length < 7) {
      const frame = await page.call("next");
      if (frame.tracks.some(([track]) => track === wanted)) frames.push(frame);
    }
    return [frames[6].width, Math.round(3e6 / (frames[6].timestampUs - frames[3].timestampUs))];
  }
  await page.open(1, { frameRate: 20, width: 320 });
  assert.deepEqual(await measure(1), [320, 20]);
  await page.call("apply", { track: 1, constraints: { frameRate: 12, width: 640 } });
  assert.deepEqual(await measure(1), [640, 12]);
  await page.call("clone", { track: 2, from: 1 });
  await page.call("apply", { track: 2, constraints: { frameRate: 6 } });
  assert.deepEqual([await measure(2), await measure(1)], [[640, 6], [640, 12]]);
});

Deno.test("what a running camera cannot give comes from one that is free", async () => {
  await using page = await openSession({ profiles: [smallProfile(), smallProfile({}, "1")] });
  const opened = [
    await page.open(1, { width: 320 }),
    await page.open(2, { width: 640 }),
    await page.open(3, { width: { min: 640 } }),
  ];
  assert.deepEqual(opened.map(({ label, settings }) => [label[7], settings.width]), [["1", 320], [
    "1",
    320,
  ], ["0", 640]]);
});

Deno.test("the cause of a track's end goes to the test", async () => {
  using folder = scratchFolder();
  const [png, notices] = [await pngOf(8, 6, () => [9, 9, 9]), []];
  for (let frame = 0; frame < 30; frame++) {
    folder.write(`${frame}.png`, frame < 15 ? png : png.subarray(0, 50));
  }
  await using page = await openSession({
    scene: folder.path(),
    onNotice: (notice) => notices.push(notice),
  });
  await page.open(1, {});
  while ((await page.call("next")).type !== "ended");
  assert.match(notices.join(), /the tracks of camera 0 ended: .*\.png/);
});

Deno.test("a process that ends with a frame file leaves none behind", async () => {
  const module = import.meta.resolve("../../../bridges/browser/frame_file.ts");
  const program =
    `import { FrameFile } from "${module}"; console.log(new FrameFile(9).path); Deno.exit(0);`;
  const path = (await runProgram(Deno.execPath(), ["eval", program])).stdout.trim();
  assert.match(path, /frame$/);
  assert.equal(exists(dirname(path)), false);
});

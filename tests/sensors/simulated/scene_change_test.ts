import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { isBuiltInScene, loadSceneChange } from "../../../sensors/simulated/scene_change.ts";
import { scratchFolder } from "../../support/environment.ts";
import { pngOf } from "../../support/images.ts";

Deno.test("a built-in scene takes any letter case, unless a file has just that name", async () => {
  using folder = scratchFolder();
  assert.deepEqual(await loadSceneChange({ source: "GREY" }), {
    subject: { name: "grey", content: "grey" },
  });
  assert.deepEqual((await loadSceneChange("Chart")).subject.content, "chart");
  const file = folder.write("file", "");
  assert.equal(isBuiltInScene("Grey", file), false);
  assert.equal(isBuiltInScene("grey", file), true);
  assert.equal(isBuiltInScene("Grey", folder.path()), true);
  assert.equal(isBuiltInScene("Grey", folder.path("missing")), true);
  assert.equal(isBuiltInScene("Grey.png"), false);
});

Deno.test("a picture is named by a path or a file URL, alone or as the source", async () => {
  using folder = scratchFolder();
  const path = folder.write("a b#1.png", await pngOf(8, 6, () => [1, 2, 3]));
  for (const source of [path, pathToFileURL(path), pathToFileURL(path).href]) {
    for (const change of [source, { source }]) {
      const { subject } = await loadSceneChange(change);
      assert.deepEqual([subject.name, subject.content.width, subject.content.height], [path, 8, 6]);
    }
  }
});

Deno.test("a scene of the wrong shape is told what is expected", async () => {
  for (
    const [change, message] of [
      [undefined, /a scene is an object such as .*, not undefined/],
      [null, /a scene is an object/],
      [200, /a scene is an object such as .*, not 200/],
      [["a.png"], /a scene is an object/],
      [Promise.resolve({}), /is an await missing/],
      [new Uint8Array(9), /from bytes: it is not a JPEG, PNG/],
      [new ArrayBuffer(9), /from bytes: it is not a JPEG, PNG/],
      ["", /source is chart, grey, backlit, a path, .*, not ""/],
      [{ width: 0 }, /width, in metres, takes a number from 0.0001 to 10000, not 0/],
      [{ width: "2cm" }, /width, in metres, takes a number/],
      [{ pose: 30 }, /pose is an object such as/],
      [{ pose: { yaw: 120 } }, /pose: yaw takes a number from -90 to 90, not 120/],
      [{ pose: { tilt: 10 } }, /pose: unknown field "tilt"/],
      [{ background: "white" }, /unknown background "white"/],
      [{ motion: { approach: NaN } }, /approach takes a number from -100 to 100, not NaN/],
      [new URL("https://example.com/a.png"), /source is a path or a file URL on this machine/],
      [{ lux: "200" }, /lux takes a number from 0 to 1000000, not "200"/],
      [{ motion: [] }, /motion, if not a number or true, is an object such as/],
      [{ motion: "shake" }, /motion, if not a number or true, is an object such as/],
    ]
  ) await assert.rejects(loadSceneChange(change), { status: "ILLEGAL_ARGUMENT", message });
  assert.deepEqual(
    await loadSceneChange({ motion: { shake: undefined, pan: 5 } }),
    { motion: { shake: 0, pan: 5, roll: 0, approach: 0 } },
  );
});

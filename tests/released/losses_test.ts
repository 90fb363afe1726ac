import assert from "node:assert/strict";
import { jsonFields } from "../../tools/release_record/json_fields.ts";
import { losses } from "./losses.ts";

const RELEASED = { files: ["a", "b"], frames: [{ iso: 100, gain: 1.5 }] };

Deno.test("an answer may gain fields and names", () => {
  const today = { files: ["c", "b", "a"], frames: [{ iso: 100, gain: 1.5, lux: 2 }], more: true };
  assert.deepEqual(losses(RELEASED, today), []);
});

Deno.test("an answer may not lose or change a name, an item, a field or a value", () => {
  for (
    const [change, loss] of [
      [{ files: ["a"] }, "files lacks b"],
      [{ files: undefined }, "files is gone"],
      [{ frames: [] }, "frames had 1 items and has 0"],
      [{ frames: [{ gain: 1.5 }] }, "frames > 0 > iso was 100 and is undefined"],
      [{ frames: [{ iso: 100, gain: 1.501 }] }, "frames > 0 > gain was 1.5 and is 1.501"],
    ]
  ) assert.deepEqual(losses(RELEASED, { ...RELEASED, ...change }), [loss]);
});

Deno.test("a JSON field may change its value but not its type", () => {
  const released = jsonFields('[{ "id": "0", "width": 4 }]');
  assert.deepEqual(losses(released, jsonFields('[{ "id": 0, "width": 8 }]')), [
    "lacks $[].id: string",
  ]);
});

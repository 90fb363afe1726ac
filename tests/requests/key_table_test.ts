import assert from "node:assert/strict";
import { join } from "node:path";
import { findTag, TAGS } from "../../mod.ts";
import { BUILT_IN_DEVICES } from "../../sensors/profiles/built_in_devices.ts";
import { keyRows } from "../../tools/key_statuses.ts";
import { keysPage } from "../../tools/write_key_table.ts";
import { openCheckedCamera, smallDevice, yuv } from "../support/cameras.ts";
import { ROOT, sharedPath, testWith } from "../support/environment.ts";

const DEFINITIONS = "spec/metadata_definitions.xml";

Deno.test("docs/keys.md is what the code gives, with one status for each of the 346 keys", () => {
  const page = Deno.readTextFileSync(join(ROOT, "docs/keys.md"));
  assert.equal(page, keysPage(), "run: deno task keys");
  assert.equal(new Set(page.match(/^\| `android\.[\w.]+`/gm)).size, 346);
});

testWith(
  { shared: [DEFINITIONS] },
  "the only keys that apps can see and camhal lacks are those that no such HAL may have",
  () => {
    const path = [];
    const visible = [];
    const xml = Deno.readTextFileSync(sharedPath(DEFINITIONS));
    for (
      const [, end, kind, attributes] of xml.matchAll(/<(\/?)(namespace|section|entry)\b([^>]*)>/g)
    ) {
      if (end) path.pop();
      else path.push(attributes.match(/\bname="(\w+)"/)[1]);
      if (kind === "entry" && /visibility="\w*public"/.test(attributes)) {
        visible.push(path.join("."));
      }
    }
    assert.ok(
      visible.length > 200 && visible.every((key) => TAGS.some(({ name }) => name === key)),
    );
    const lacking = keyRows().filter(({ key, status }) =>
      status === "not applicable" && visible.includes(key)
    );
    assert.deepEqual(
      lacking.filter(({ key }) =>
        !/Secure|availableHeic|DynamicDepth|[mM]ultiResolutionStreamConf/.test(key)
      ),
      [],
    );
  },
);

const ANDROID_14 = "spec/metadata_definitions_android14.xml";

testWith(
  { shared: [ANDROID_14] },
  "each of Android 14's keys has its type, and its place in its section",
  () => {
    const [path, counts, defined] = [[], new Map(), []];
    const xml = Deno.readTextFileSync(sharedPath(ANDROID_14));
    for (
      const [, end, kind, attributes] of xml.matchAll(/<(\/?)(namespace|section|entry)\b([^>]*)>/g)
    ) {
      if (end) {
        path.pop();
        continue;
      }
      const section = path.join(".");
      path.push(attributes.match(/\bname="(\w+)"/)[1]);
      // One key is defined twice, for requests and for results.
      if (kind !== "entry" || defined.some((row) => row.startsWith(`${path.join(".")} `))) continue;
      const place = attributes.includes('synthetic="true"') ? null : counts.get(section) ?? 0;
      if (place !== null) counts.set(section, place + 1);
      defined.push(`${path.join(".")} ${attributes.match(/\btype="(\w+)"/)[1]} ${place}`);
    }
    assert.deepEqual(
      TAGS.map(({ name, type, id }) => `${name} ${type} ${id === null ? null : id & 0xffff}`)
        .sort(),
      defined.sort(),
    );
  },
);

for (const name of BUILT_IN_DEVICES.filter((name) => name !== "default")) {
  Deno.test(`each camera of ${name} has just the characteristics and the results that it lists`, async () => {
    const everything = {
      "jpeg.gpsCoordinates": [1, 2, 3],
      "jpeg.gpsTimestamp": 5,
      "jpeg.gpsProcessingMethod": "GPS",
      "statistics.faceDetectMode": "FULL",
      "statistics.histogramMode": true,
      "statistics.hotPixelMapMode": true,
      "statistics.oisDataMode": "ON",
      "statistics.sharpnessMapMode": true,
    };
    const device = smallDevice(name);
    for (const { id, characteristics } of device.profiles) {
      const listed = (list) =>
        characteristics.get(`android.request.available${list}Keys`).map((id) => findTag(id).name)
          .sort();
      await using camera = await openCheckedCamera({
        ...device,
        camera: id,
        streams: [yuv(320, 240)],
      });
      assert.deepEqual(
        (await camera.shoot(everything, "STILL_CAPTURE")).result.keys().sort(),
        // Only a request with a cropped RAW has that one.
        listed("Result").filter((key) => key !== "android.scaler.rawCropRegion"),
      );
      assert.deepEqual(characteristics.keys().sort(), listed("Characteristics"));
    }
  });
}

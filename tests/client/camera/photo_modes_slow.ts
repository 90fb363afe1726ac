import assert from "node:assert/strict";
import { dngFile, shotOf } from "../../../client/files/image_files.ts";
import { openCamera, raw, smallProfile } from "../../support/cameras.ts";
import { TINY, withCamera } from "../../support/easy_camera.ts";
import { scratchFolder } from "../../support/environment.ts";
import { channelOf, colourOf, decode } from "../../support/images.ts";
import { assertNear, mean, range } from "../../support/numbers.ts";

const COUNT = "camhal.merge.frameCount";
const OIS = "android.lens.opticalStabilizationMode";

Deno.test("an HDR photo of the backlit scene has the window's colours and a lighter face than its frames", async () => {
  const size = { width: 160, height: 120 },
    profiles = [smallProfile({ array: size, sizes: [size] })];
  await withCamera(
    { profiles, size, scene: { source: "backlit", motion: true } },
    async (camera) => {
      const [sky, hill, cheek] = [[0.6, 0.1, 0.04, 0.03], [0.75, 0.49, 0.04, 0.02], [
        0.46,
        0.48,
        0.02,
        0.03,
      ]];
      await camera.focusAt({ x: 80, y: 95 });
      const plain = await decode((await camera.takePhoto()).bytes);
      assert.ok(Math.min(...colourOf(plain, sky)) > 250, "one frame for the sitter loses the sky");
      const photo = await camera.takePhoto({ mode: "hdr" }), image = await decode(photo.bytes);
      assert.equal(photo.metadata.get("android.control.sceneMode"), "HDR");
      const [red, , blue] = colourOf(image, sky);
      assert.ok(blue - red > 50 && colourOf(image, hill)[1] < 220, `the sky is ${[red, blue]}`);
      const controls = { exposureSeconds: photo.exposureSeconds, iso: photo.iso };
      const [face, unlifted] = [image, await decode((await camera.takePhoto({ controls })).bytes)]
        .map((one) => colourOf(one, cheek)[0]);
      assert.ok(
        face > 60 && face > 1.5 * unlifted,
        `the face is ${face}, and ${unlifted} in one frame`,
      );
      const after = await camera.settle();
      assert.match(after.get("android.control.afState"), /LOCKED/, "the tap holds again");
    },
  );
});

Deno.test("a mode says what it overrules, and is refused for RAW or by a camera that lacks it", async () => {
  const notices = [];
  await withCamera({ ...TINY, onNotice: (notice) => notices.push(notice) }, async (camera) => {
    camera.set({ iso: 400, flash: "on" });
    const night = await camera.takePhoto({ mode: "night" });
    assert.deepEqual([night.metadata.get(COUNT), night.iso], [8, 50]);
    const typo = await camera.takePhoto({ mode: "nite" });
    assert.deepEqual([typo.metadata.get(COUNT), typo.iso], [undefined, 400]);
    assert.match(
      notices.join("\n"),
      /ignores iso and flash in mode "night".*\n.*mode takes "night" or "hdr", not "nite"/,
    );
    await assert.rejects(camera.takePhoto({ mode: "hdr", format: "dng" }), /RAW is not merged/);
  });
  const [profile] = TINY.profiles;
  const characteristics = profile.characteristics.with({
    "android.control.availableSceneModes": ["FACE_PRIORITY"],
    "android.control.sceneModeOverrides": [0, 0, 0],
  });
  await withCamera(
    { ...TINY, profiles: [{ ...profile, characteristics }] },
    (camera) =>
      assert.rejects(camera.takePhoto({ mode: "night" }), {
        status: "ILLEGAL_ARGUMENT",
        message: /camera 0 has no NIGHT scene mode/,
      }),
  );
});

Deno.test("a replay merges each of its files once, with no noise profile, but none of another exposure", async () => {
  using folder = scratchFolder();
  const size = { width: 160, height: 128 };
  const profiles = [smallProfile({ array: size, sizes: [size] })];
  async function writeFiles(from, exposures) {
    await using camera = await openCamera({
      profiles,
      streams: [raw(160, 128)],
      scene: { source: "grey", lux: 5 },
      seed: from,
    });
    const list = exposures.map((ns) => ({ "sensor.exposureTime": ns, "sensor.sensitivity": 3200 }));
    for (const [at, { buffers, result }] of (await camera.burst(list, "MANUAL")).entries()) {
      const shot = shotOf(
        { name: "Test", characteristics: camera.characteristics },
        result.with({ "android.sensor.noiseProfile": undefined }),
        new Date(0),
      );
      folder.write(`${from + at}.dng`, await dngFile(buffers.get(0), shot));
    }
  }
  await writeFiles(0, range(4).fill(4e7));
  const metadata = { "android.noiseReduction.mode": "OFF", "android.edge.mode": "OFF" };
  const shoot = async (mode) => {
    let photo;
    await withCamera(
      { profiles: undefined, sensor: folder.path(), size, controls: { metadata } },
      async (camera) => {
        photo = await camera.takePhoto({ mode, format: "png" });
      },
    );
    // The files have hot pixels, which would weigh too much in a variance.
    const greens = channelOf(await decode(photo.bytes), 1, [0.2, 0.2, 0.6, 0.6]);
    return {
      count: photo.metadata.get(COUNT),
      noise: mean(greens.slice(4).map((green, at) => Math.abs(green - greens[at]))) ** 2,
    };
  };
  const [plain, night, hdr] = [await shoot(), await shoot("night"), await shoot("hdr")];
  assert.deepEqual([night.count, hdr.count], [4, 4]);
  assertNear(plain.noise / night.noise, 4, 0.7);
  await writeFiles(4, [1e7]);
  assert.ok((await shoot("night")).count < 5);
});

Deno.test("photos and recordings turn the optical stabiliser on, unless it is set, and frames do not", async () => {
  await withCamera(TINY, async (camera) => {
    const usedBy = async (frames) => (await Array.fromAsync(frames)).at(-1).metadata;
    const photo = await camera.takePhoto();
    assert.deepEqual([photo, photo.previews[0]].map(({ metadata }) => metadata.get(OIS)), [
      "ON",
      "ON",
    ]);
    assert.equal((await usedBy(camera.frames({ count: 1 }))).get(OIS), "OFF");
    const recording = camera.record(new WritableStream(), { seconds: 1 });
    const during = await usedBy(camera.frames({ count: 10 }));
    await recording;
    assert.deepEqual([during.get(OIS), during.get("android.control.videoStabilizationMode")], [
      "ON",
      "OFF",
    ]);
    camera.set({ metadata: { [OIS]: "OFF" } });
    assert.equal((await camera.takePhoto()).metadata.get(OIS), "OFF");
  });
});

import assert from "node:assert/strict";
import { Metadata } from "../../mod.ts";
import { yuv } from "../support/cameras.ts";
import { camhal, readTrace, scratchFolder, sharedPath, testWith } from "../support/environment.ts";
import { pngOf } from "../support/images.ts";

Deno.test("list and info describe the cameras, as text and as JSON", async () => {
  assert.match(
    (await camhal(["list"])).stdout,
    /^0 .* BACK .* 4000x3000 +auto +yes\n1 .* FRONT .* 2000x1500 +fixed +no$/m,
  );
  assert.deepEqual(JSON.parse((await camhal(["list", "--json"])).stdout).map(({ id }) => id), [
    "0",
    "1",
  ]);
  assert.match(
    (await camhal(["info"])).stdout,
    /^RAW16 +4000x3000@30$[^]*^android\.lens\.facing +BACK$/m,
  );
  const front = Metadata.fromJSON(JSON.parse((await camhal(["info", "1", "--json"])).stdout));
  assert.deepEqual(front.get("android.sensor.info.activeArraySize"), [0, 0, 2000, 1500]);
});

Deno.test("run works on both clocks, with the same pixels, and exits 1 when the run fails", async () => {
  using folder = scratchFolder();
  const script = (capture) =>
    folder.write("script.json", { camera: "1", streams: [yuv(320, 240)], steps: [{ capture }] });
  for (const clock of ["virtual", "real"]) {
    const { code, stdout } = await camhal([
      "run",
      script({ count: 4, save: "last" }),
      "--out",
      folder.path(clock),
      "--clock",
      clock,
    ]);
    assert.deepEqual([code, stdout.split(";")[0]], [0, "4 frames, 0 errors, 1 file saved"]);
    const times = readTrace(folder.path(`${clock}/trace.jsonl`)).flatMap(({ timestamp }) =>
      timestamp ?? []
    );
    assert.ok(times.slice(1).every((time, at) => time - times[at] >= 33_333_333));
  }
  assert.deepEqual(
    ...["virtual", "real"].map((clock) => Deno.readFileSync(folder.path(`${clock}/f3_s0.yuv`))),
  );
  const failed = await camhal([
    "run",
    script({ until: { "control.aeState": "LOCKED" } }),
    "--out",
    folder.path("failed"),
  ]);
  assert.deepEqual([failed.code, folder.list("failed")], [1, ["trace.jsonl"]]);
});

async function assertRefused(folder, args, message) {
  const before = folder.list();
  const { code, stdout, stderr } = await camhal(args, { cwd: folder.path() });
  assert.deepEqual([code, stdout, folder.list()], [2, "", before], stderr);
  assert.match(stderr, /^camhal: .*\n$/);
  assert.match(stderr, message);
}

Deno.test("bad input gets one message that names the cause, exit 2, and no output", async () => {
  using folder = scratchFolder();
  folder.write("text.png", "not a picture");
  folder.write("cut.png", (await pngOf(200, 200, (x, y) => [x, y, x * y])).subarray(0, 900));
  folder.write("kept.jpg", "an earlier photo");
  const capture = (...args) => ["capture", "-o", "kept.jpg", ...args];
  const cases = [
    [["captur"], /unknown command 'captur'.*capture/],
    [["info", "7"], /unknown camera "7"; the cameras are "0", "1"/],
    [["capture"], /--output/],
    [["capture", "-o", "a.gif"], /must end in \.jpg, \.png or \.dng/],
    [["capture", "-o", "nowhere/a.jpg"], /Cannot write nowhere\/a\.jpg: no such file or folder/],
    [capture("--camera", "back"), /unknown camera "back"/],
    [capture("--size", "1921x1080"), /1921x1080 is not a BLOB size; the nearest is 1920x1080/],
    [capture("--size", "big"), /Write a size as 1920x1080/],
    [capture("--set", "jpeg.qualty=5"), /did you mean android\.jpeg\.quality/],
    [capture("--set", "control.awbMode=DAYLITE"), /did you mean DAYLIGHT/],
    [capture("--set", "control.awbMode"), /KEY=VALUE/],
    [
      capture("--camera", "1", "--set", "control.afMode=AUTO"),
      /AUTO is not available on this camera/,
    ],
    [capture("--workers", "0"), /workers takes a whole number from 1/],
    [capture("--scene", "gray"), /unknown scene "gray"; use chart, grey/],
    [capture("--scene", "gone.png"), /Cannot read scene gone\.png: no such file/],
    [capture("--scene", "text.png"), /text\.png: it is not a JPEG, PNG/],
    [capture("--scene", "cut.png"), /cut\.png: it is damaged/],
    [capture("--sensor", "."), /holds no .dng file/],
    [capture("--sensor", "text.png"), /it is not a DNG/],
    [["run", "gone.json", "--out", "out"], /Cannot read script gone\.json: no such file/],
  ];
  for (const [args, message] of cases) await assertRefused(folder, args, message);
  assert.equal(Deno.readTextFileSync(folder.path("kept.jpg")), "an earlier photo");
});

const [LINEAR, WHOLE] = ["lg_g4_linearraw_lossy_NOT_BAYER", "canon550d_magiclantern_rggb_14packed"]
  .map((name) => `samples/dng/${name}.dng`);
testWith(
  { shared: [LINEAR, WHOLE] },
  "a DNG that is not Bayer, or is cut short, is refused by name",
  async () => {
    using folder = scratchFolder();
    folder.write("cut.dng", Deno.readFileSync(sharedPath(WHOLE)).subarray(0, 2e6));
    await assertRefused(
      folder,
      ["capture", "-o", "a.jpg", "--sensor", sharedPath(LINEAR)],
      /LinearRaw/,
    );
    await assertRefused(folder, ["capture", "-o", "a.jpg", "--sensor", "cut.dng"], /cut short/);
  },
);

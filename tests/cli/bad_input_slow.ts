import assert from "node:assert/strict";
import { camhal, scratchFolder, sharedPath, testWith } from "../support/environment.ts";
import { pngOf } from "../support/images.ts";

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
    [capture("--pose", "30"), /Write a pose as x=0.1,yaw=30/],
    [capture("--background", "chart"), /--background needs --subject-width/],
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

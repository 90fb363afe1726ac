import assert from "node:assert/strict";
import { Metadata } from "../../mod.ts";
import { yuv } from "../support/cameras.ts";
import { camhal, readTrace, scratchFolder } from "../support/environment.ts";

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

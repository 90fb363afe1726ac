import assert from "node:assert/strict";
import { join } from "node:path";
import * as camhal from "../../mod.ts";
import { startInspectorProcess } from "../../tools/release_record/inspector_process.ts";
import { READERS } from "../../tools/release_record/readings.ts";
import { NEEDS_CC } from "../support/c_programs.ts";
import { readTrace, ROOT, scratchFolder, testWith } from "../support/environment.ts";
import { losses } from "./losses.ts";
import { RELEASES } from "./releases.ts";

for (const { name, read, stored } of RELEASES) {
  const { readings, dngSamplesSha256 } = read("stored.json");

  for (const [file, reading] of Object.entries(readings)) {
    testWith(
      file.endsWith(".c") ? NEEDS_CC : {},
      `${file} of ${name} gives all that it gave that release`,
      async () => {
        using folder = scratchFolder();
        const today = await READERS[file](camhal, join(stored, file), folder.path());
        assert.deepEqual(losses(reading, today), []);
      },
    );
  }

  Deno.test(`the DNG of ${name} replays the samples and the exposure that went into it`, async () => {
    const { frames: [frame] } = await READERS["frame.dng"](camhal, join(stored, "frame.dng"));
    assert.equal(frame.samplesSha256, dngSamplesSha256);
    for (const key of ["android.sensor.exposureTime", "android.sensor.sensitivity"]) {
      assert.deepEqual(losses(read("stored/metadata.json")[key], frame.result[key], key), []);
    }
  });

  Deno.test(`the profile and the metadata of ${name} hold each value that their JSON has`, async () => {
    const [{ characteristics }] = await camhal.readProfiles(join(stored, "profile.json"));
    assert.deepEqual(losses(read("stored/profile.json"), characteristics.toJSON()), []);
    const block = camhal.decodeMetadata(Deno.readFileSync(join(stored, "metadata.bin")));
    assert.deepEqual(block.toJSON(), read("stored/metadata.json"));
  });

  Deno.test(`the inspector shows each frame of the trace of ${name}`, async () => {
    const path = join(stored, "trace.jsonl");
    await using inspector = await startInspectorProcess(ROOT, [path]);
    const get = async (route) => await (await fetch(inspector.url + route)).json();
    const events = (kind) => readTrace(path).filter(({ event }) => event === kind);
    const { frames } = await get("update");
    assert.equal(frames.length, events("request").length);
    let settings;
    for (const [at, request] of events("request").entries()) {
      const own = (kind) => events(kind).filter((one) => one.frameNumber === request.frameNumber);
      const result = Object.assign({}, ...own("result").map((partial) => partial.result));
      settings = request.settings ?? settings;
      assert.deepEqual(losses({ settings, result }, await get(`frames/${frames[at].index}`)), []);
      assert.equal(frames[at].hasShutter, own("shutter").length > 0);
      assert.deepEqual(
        frames[at].incidents.filter(({ kind }) => ["error", "violation"].includes(kind))
          .map((incident) => incident.name),
        own("error").map(({ errorCode }) => errorCode),
      );
    }
  });
}

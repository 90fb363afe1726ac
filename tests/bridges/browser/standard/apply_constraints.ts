// Changing a running track's size and rate.

export const APPLY_CONSTRAINTS = {
  "applyConstraints changes the settings and the constraints": {
    run: async () => {
      const track = await tools.open({ aspectRatio: 1 });
      const given = await track.applyConstraints({ width: 320, height: 180, frameRate: 10 });
      return [given, kit.sizeOf(track), track.getSettings().frameRate, track.getConstraints()];
    },
    expected: [undefined, "320x180", 10, { width: 320, height: 180, frameRate: 10 }],
  },
  "a track that is alone can grow": {
    run: async () => {
      const track = await tools.open({ width: 320, height: 240 });
      await track.applyConstraints({ width: { exact: 640 }, height: { exact: 480 } });
      return kit.sizeOf(track);
    },
    expected: "640x480",
  },
  "a refusal leaves the settings and the constraints as they were": {
    run: async () => {
      const track = await tools.open({ width: 320 });
      const outcomes = await kit.each([
        { width: 200, height: { min: 1e6 } },
        { groupId: { exact: "absent" } },
        { resizeMode: { exact: "stretch" } },
        { frameRate: NaN },
      ], (given) => kit.outcome(track.applyConstraints(given)));
      return [outcomes, kit.sizeOf(track), track.getConstraints()];
    },
    expected: [
      [
        ...["height", "groupId", "resizeMode"].map((name) => `OverconstrainedError: ${name}`),
        "TypeError",
      ],
      "320x240",
      { width: 320 },
    ],
  },
  "an ideal that cannot be met changes nothing": {
    run: async () => {
      const track = await tools.open(), { groupId } = track.getSettings();
      await track.applyConstraints({ groupId: "absent", resizeMode: "stretch" });
      const now = track.getSettings();
      return [now.groupId === groupId, now.resizeMode, kit.sizeOf(track)];
    },
    expected: [true, "none", "640x480"],
  },
  "a track cannot change to another camera": {
    run: async () => {
      const [track, [, other]] = [await tools.open(), await kit.devices("videoinput")];
      return await kit.each(
        ["deviceId", "groupId"],
        (name) => kit.outcome(track.applyConstraints({ [name]: { exact: other[name] } })),
      );
    },
    expected: ["OverconstrainedError: deviceId", "OverconstrainedError: groupId"],
  },
  "the size stays when the new constraints leave it open": {
    run: async () => {
      const track = await tools.open({ width: 320, height: 240 });
      return await kit.each([{ frameRate: 10 }, { width: { min: 10 } }, {}], async (given) => {
        await track.applyConstraints(given);
        return [kit.sizeOf(track), track.getSettings().frameRate];
      });
    },
    expected: [["320x240", 10], ["320x240", 30], ["320x240", 30]],
  },
  "no frame brings back the settings from before a change": {
    run: async () => {
      const capture = new ImageCapture(await tools.open()), { track } = capture;
      return await kit.each([400, 200, 300, 100], async (width) => {
        await track.applyConstraints({ width: { exact: width } });
        await capture.grabFrame();
        return track.getSettings().width;
      });
    },
    expected: [400, 200, 300, 100],
  },
  "no argument clears the constraints": {
    run: async () => {
      const track = await tools.open({ width: { exact: 320 } });
      await track.applyConstraints();
      return track.getConstraints();
    },
    expected: {},
  },
  "calls take effect in the order made": {
    run: async () => {
      const [track, order] = [await tools.open(), []];
      await Promise.all([400, 200, 320].map(async (width) => {
        await track.applyConstraints({ width: { exact: width } });
        order.push(width);
      }));
      return [order, track.getSettings().width, track.getConstraints()];
    },
    expected: [[400, 200, 320], 320, { width: { exact: 320 } }],
  },
  "a clone's constraints are its own": {
    run: async () => {
      const track = await tools.open(), clone = track.clone();
      await clone.applyConstraints({ width: 160, height: 120 });
      return [track, clone].map((one) => [kit.sizeOf(one), one.getConstraints()]);
    },
    expected: [["640x480", {}], ["160x120", { width: 160, height: 120 }]],
  },
  "an ended track takes any constraints": {
    run: async () => {
      const track = await tools.open();
      track.stop();
      return await kit.each(
        [{}, { width: 320 }, { exposureMode: "continuous" }],
        (given) => kit.outcome(track.applyConstraints(given)),
      );
    },
    expected: ["ok", "ok", "ok"],
    both: [
      ["ok", "OverconstrainedError", "UnknownError"],
      "A size is an `OverconstrainedError`, and an image constraint an `UnknownError`.",
    ],
  },
};

// What getUserMedia takes, which settings it chooses, and how it refuses.

export const GET_USER_MEDIA = {
  "a request for nothing is a TypeError": {
    run: () => kit.tries([undefined, null, {}, { video: false, audio: false }, { smell: true }]),
    expected: Array(5).fill("TypeError"),
  },
  "a request for nothing is rejected at once": {
    run: () => kit.outcome(Promise.race([kit.capture({}), Promise.resolve()])),
    expected: "TypeError",
  },
  "constraints that WebIDL cannot convert are a TypeError": {
    run: () =>
      kit.tries([
        7,
        { video: { frameRate: NaN } },
        { video: { aspectRatio: { max: Infinity } } },
        { video: { advanced: 3 } },
        { video: { advanced: [3] } },
        { video: { width: Symbol() } },
        { video: { width: 5n } },
      ]),
    expected: Array(7).fill("TypeError"),
  },
  "any true value or dictionary asks for video": {
    run: () => kit.tries([{ video: {} }, { video: null }, { video: 1 }, { video: "yes" }]),
    expected: Array(4).fill("ok"),
  },
  "video alone gives one video track": {
    run: async () => {
      const stream = await kit.capture({ video: true });
      return [stream.constructor.name, stream.active, stream.getTracks().map(({ kind }) => kind)];
    },
    expected: ["MediaStream", true, ["video"]],
  },
  "the size is 640x480 unless asked otherwise": {
    run: async () => kit.sizeOf(await tools.open()),
    expected: "640x480",
  },
  "an impossible constraint is named": {
    run: () =>
      kit.tries(
        [
          { width: { min: 1e8 } },
          { width: { max: 0 } },
          { width: { min: 300, max: 200 } },
          { height: { exact: 1e6 } },
          { height: { max: -1 } },
          { frameRate: { min: 5000 } },
          { frameRate: { max: -1 } },
          { aspectRatio: { min: 1e6 } },
          { deviceId: { exact: "absent" } },
          { groupId: { exact: "absent" } },
          { resizeMode: { exact: "stretch" } },
        ].map((video) => ({ video })),
      ),
    expected: [
      ...["width", "width", "width", "height", "height", "frameRate", "frameRate"],
      ...["aspectRatio", "deviceId", "groupId", "resizeMode"],
    ].map((name) => `OverconstrainedError: ${name}`),
  },
  "an OverconstrainedError is a DOMException with a constraint": {
    run: async () => {
      const error = await tools.open({ width: { min: 1e8 } }).catch((error) => error);
      const made = new OverconstrainedError("height", "too tall");
      return [
        [error instanceof OverconstrainedError, error instanceof DOMException],
        [error.code, typeof error.message],
        [made.name, made.constraint, made.message],
      ];
    },
    expected: [[true, true], [0, "string"], ["OverconstrainedError", "height", "too tall"]],
  },
  "a trivial constraint is met": {
    run: () =>
      kit.tries(
        [{ width: { min: 0 } }, { height: {} }, { frameRate: { max: 1e6 } }, { advanced: [] }]
          .map((video) => ({ video })),
      ),
    expected: Array(4).fill("ok"),
  },
  "an ideal that cannot be met is no error": {
    run: () =>
      kit.tries(
        [{ width: 1e8 }, { frameRate: { ideal: 5000 } }, { facingMode: "left" }, { groupId: "x" }]
          .map((video) => ({ video })),
      ),
    expected: Array(4).fill("ok"),
  },
  "an ideal deviceId that is unknown is no error": {
    run: () => kit.tries([{ video: { deviceId: "absent" } }]),
    expected: ["ok"],
  },
  "an empty list is no constraint": {
    run: () =>
      kit.tries([{ video: { facingMode: { exact: [] } } }, { video: { deviceId: { exact: [] } } }]),
    expected: ["ok", "ok"],
  },
  "an empty deviceId matches no camera": {
    run: () => kit.tries([{ video: { deviceId: { exact: "" } } }]),
    expected: ["OverconstrainedError: deviceId"],
  },
  "an unknown constraint is dropped": {
    run: async () =>
      (await tools.open({ flavour: { exact: "mint" }, width: 320 })).getConstraints(),
    expected: { width: 320 },
  },
  "audio constraints do not apply to video": {
    run: () => kit.tries([{ video: { sampleRate: { min: 1e8 }, channelCount: { exact: 99 } } }]),
    expected: ["ok"],
  },
  "an ideal gives way to a required bound": {
    run: async () => (await tools.open({ width: { ideal: 600, max: 400 } })).getSettings().width,
    expected: 400,
  },
  "an ideal within required bounds is taken": {
    run: async () => kit.sizeOf(await tools.open({ width: { min: 200, ideal: 320, max: 600 } })),
    expected: "320x240",
  },
  "an exact size and rate are given": {
    run: async () => {
      const track = await tools.open({
        width: { exact: 300 },
        height: { exact: 100 },
        frameRate: { exact: 12 },
      });
      const { aspectRatio, frameRate, resizeMode } = track.getSettings();
      return [kit.sizeOf(track), aspectRatio, frameRate, resizeMode];
    },
    expected: ["300x100", 3, 12, "crop-and-scale"],
  },
  "an aspect ratio crops the picture": {
    run: async () => kit.sizeOf(await tools.open({ height: 200, aspectRatio: { exact: 2 } })),
    expected: "400x200",
  },
  "an exact aspect ratio that no whole size has is refused": {
    run: () => tools.nameOf(tools.open({ width: { exact: 100 }, aspectRatio: { exact: 16 / 9 } })),
    expected: "OverconstrainedError",
    both: ["resolved", "An aspect ratio is met to the nearest pixel."],
  },
  "resizeMode none gives one of the camera's own sizes": {
    run: async () => {
      const track = await tools.open({ resizeMode: { exact: "none" }, width: 630, height: 470 });
      return [kit.sizeOf(track), track.getSettings().resizeMode];
    },
    expected: ["640x480", "none"],
  },
  "resizeMode crop-and-scale is reported when required": {
    run: async () =>
      (await tools.open({ resizeMode: { exact: "crop-and-scale" } })).getSettings().resizeMode,
    expected: "crop-and-scale",
  },
  "an impossible advanced set is passed over whole": {
    run: async () =>
      kit.sizeOf(await tools.open({ advanced: [{ height: 100, width: { min: 900, max: 800 } }] })),
    expected: "640x480",
  },
  "an earlier advanced set wins over a later one and over an ideal": {
    run: async () =>
      kit.sizeOf(
        await tools.open({
          width: 640,
          advanced: [{ width: 300 }, { width: 200 }, { height: 150 }],
        }),
      ),
    expected: "300x150",
  },
  "a facingMode that is not one is refused": {
    run: () => kit.tries(["", "sideways"].map((exact) => ({ video: { facingMode: { exact } } }))),
    expected: Array(2).fill("OverconstrainedError: facingMode"),
  },
  "facingMode chooses the camera": {
    run: () =>
      kit.each(
        ["user", "environment", { exact: ["left", "user"] }],
        (facingMode) =>
          tools.open({ facingMode }).then(
            (track) => (track.stop(), track.getSettings().facingMode ?? "none"),
            ({ name }) => name,
          ),
      ),
    expected: ["user", "environment", "user"],
    fake: [["none", "none", "OverconstrainedError"], "The fake cameras face no way."],
  },
  "deviceId and groupId choose each camera": {
    run: async () => {
      const found = await kit.each(
        await kit.devices("videoinput"),
        (device) =>
          kit.each(["deviceId", "groupId"], async (name) => {
            const track = await tools.open({ [name]: { exact: device[name] } });
            const { deviceId, groupId } = track.getSettings();
            track.stop();
            return kit.isSame(
              [deviceId, groupId, track.label],
              [device.deviceId, device.groupId, device.label],
            );
          }),
      );
      return [found.length > 1, found.flat().every(Boolean)];
    },
    expected: [true, true],
  },
  "a camera opens twice, at two sizes": {
    run: async () => {
      const first = await tools.open(), { deviceId } = first.getSettings();
      const second = await tools.open({ deviceId: { exact: deviceId }, width: { exact: 320 } });
      return [kit.sizeOf(first), kit.sizeOf(second), second.getSettings().deviceId === deviceId];
    },
    expected: ["640x480", "320x240", true],
  },
  "a second track may be larger than the first": {
    run: async () => {
      await kit.openMain({ width: 320, height: 240 });
      return kit.sizeOf(await kit.openMain({ width: 640, height: 480 }));
    },
    expected: "640x480",
    both: ["320x240", "A running camera keeps its format, which further tracks crop and scale."],
  },
  "a second request finds the running camera": {
    run: async () => {
      const { label } = await tools.open({ width: 320, height: 240 });
      return await kit.each(
        [160, 640],
        async (width) => (await tools.open({ width })).label === label,
      );
    },
    expected: [true, true],
  },
  "two cameras run at once": {
    run: async () =>
      kit.each(
        (await kit.devices("videoinput")).slice(0, 2),
        ({ deviceId }) => kit.outcome(tools.open({ deviceId: { exact: deviceId } })),
      ),
    expected: ["ok", "ok"],
    phone: [["ok", "NotReadableError"], "Cameras that conflict in the profile open one at a time."],
  },
  "a denied request is a NotAllowedError": {
    permission: "denied",
    run: async () => {
      const error = await tools.open().catch((error) => error);
      return [error.name, error instanceof DOMException, "constraint" in error];
    },
    expected: ["NotAllowedError", true, false],
  },
  "a denied page learns nothing from an impossible constraint": {
    permission: "denied",
    run: () => kit.tries([{ video: { width: { min: 1e8 } } }]),
    expected: ["NotAllowedError"],
    both: [["OverconstrainedError: width"], "Constraints are checked before permission."],
  },
  "the callback form works": {
    run: async () => {
      const ask = (video) =>
        new Promise((resolve, reject) => navigator.getUserMedia({ video }, resolve, reject));
      return [
        await kit.outcome(ask({ width: { min: 1e8 } })),
        (await ask(true)).getVideoTracks().length,
        await kit.outcome(() => navigator.getUserMedia({ video: true })),
      ];
    },
    expected: ["OverconstrainedError: width", 1, "TypeError"],
  },
  "the mandatory form of 2012 is ignored": {
    run: async () => kit.sizeOf(await tools.open({ mandatory: { maxWidth: 320, maxHeight: 240 } })),
    expected: "640x480",
    both: ["320x240", "`mandatory` and `optional` still work."],
  },
};

// A camera's MediaStreamTrack: what it reports, and how it is cloned, disabled and ended.

export const TRACKS = {
  "a new track is live, enabled and not muted": {
    run: async () => {
      const track = await tools.open(), { kind, readyState, enabled, muted, contentHint } = track;
      return [String(track), kind, readyState, enabled, muted, contentHint, Object.keys(track)];
    },
    expected: ["[object MediaStreamTrack]", "video", "live", true, false, "", []],
  },
  "a track's id is a new UUID": {
    run: async () => {
      const ids = [(await tools.open()).id, (await tools.open()).id];
      return [ids.every((id) => /^[-0-9a-f]{36}$/.test(id)), ids[0] === ids[1]];
    },
    expected: [true, false],
  },
  "getSettings has every video setting": {
    run: async () => {
      const { deviceId, groupId, width, height, aspectRatio, frameRate, resizeMode } =
        (await tools.open()).getSettings();
      const ratio = aspectRatio.toFixed(6);
      return [typeof deviceId, typeof groupId, width, height, ratio, frameRate, resizeMode];
    },
    expected: ["string", "string", 640, 480, "1.333333", 30, "none"],
  },
  "an ended track keeps only the settings that name its camera": {
    run: async () => {
      const track = await tools.open(), before = track.getSettings();
      track.stop();
      const { deviceId, groupId, facingMode, ...rest } = track.getSettings();
      return [
        kit.isSame(
          [deviceId, groupId, facingMode],
          [before.deviceId, before.groupId, before.facingMode],
        ),
        ["width", "frameRate", "exposureMode"].filter((name) => name in rest),
      ];
    },
    expected: [true, []],
    fake: [[true, ["exposureMode"]], "The fake's track also keeps its image settings."],
  },
  "the settings lie within the capabilities": {
    run: async () => {
      const track = await tools.open();
      const [can, is] = [track.getCapabilities(), track.getSettings()];
      return [
        ["width", "height", "aspectRatio", "frameRate"].filter((name) =>
          !(can[name].min <= is[name] && is[name] <= can[name].max)
        ),
        can.deviceId === is.deviceId && can.groupId === is.groupId,
        kit.isSame(can.facingMode, is.facingMode ? [is.facingMode] : []),
        can.resizeMode,
      ];
    },
    expected: [[], true, true, ["none", "crop-and-scale"]],
  },
  "the least and greatest widths of the capabilities can be had": {
    run: async () => {
      const track = await tools.open(), { min, max } = track.getCapabilities().width;
      return await kit.each(
        [min, max, max + 1],
        (exact) => kit.outcome(track.applyConstraints({ width: { exact } })),
      );
    },
    expected: ["ok", "ok", "OverconstrainedError: width"],
  },
  "the getters give copies": {
    run: async () => {
      const track = await tools.open({ width: 320 });
      return ["getSettings", "getCapabilities", "getConstraints"].map((name) => {
        delete track[name]().width;
        return "width" in track[name]();
      });
    },
    expected: [true, true, true],
  },
  "getConstraints gives what was asked for": {
    run: async () =>
      await kit.each([
        true,
        { width: { min: 100, max: 700 }, height: 480, advanced: [{ frameRate: { max: 20 } }] },
        { width: "320.2", frameRate: "15" },
      ], async (video) => (await tools.open(video)).getConstraints()),
    expected: [
      {},
      { width: { min: 100, max: 700 }, height: 480, advanced: [{ frameRate: { max: 20 } }] },
      { width: 320, frameRate: 15 },
    ],
  },
  "a clone has a new id and all else of its original": {
    run: async () => {
      const track = await tools.open({ width: 320 });
      Object.assign(track, { enabled: false, contentHint: "detail" });
      const describe = (one) => [
        [one.kind, one.label, one.enabled, one.contentHint, one.readyState],
        [one.getSettings(), one.getCapabilities(), one.getConstraints()],
      ];
      const clone = track.clone();
      return [clone.id === track.id, kit.isSame(describe(clone), describe(track))];
    },
    expected: [false, true],
  },
  "a clone of an ended track is ended": {
    run: async () => {
      const track = await tools.open();
      track.stop();
      const clone = track.clone();
      return [clone.readyState, clone.label === track.label];
    },
    expected: ["ended", true],
  },
  "a disabled track is black until it is enabled, and its clone is not": {
    run: async () => {
      const track = await tools.open();
      const [video, other] = [await tools.play(track), await tools.play(track.clone())];
      const isBlack = ({ rgb }) => Math.max(...rgb) < 1;
      track.enabled = false;
      await tools.until(video, isBlack);
      const states = [track.readyState, track.muted, isBlack(await tools.look(other))];
      track.enabled = true;
      await tools.until(video, ({ level }) => level > 20);
      return states;
    },
    expected: ["live", false, false],
  },
  "stop ends a track at once, with no event": {
    run: async () => {
      const track = await tools.open(), clone = track.clone(), events = [];
      track.onended = ({ type }) => events.push(type);
      track.stop();
      const { readyState } = track;
      track.stop();
      await tools.look(await tools.play(clone));
      track.enabled = false;
      return [readyState, events, track.enabled, clone.readyState];
    },
    expected: ["ended", [], false, "live"],
  },
  "a track and its clone end with an event when permission is taken away": {
    run: async () => {
      const stream = await kit.capture({ video: true });
      const tracks = [stream.getTracks()[0], stream.getTracks()[0].clone()];
      const ends = tracks.map((track) =>
        new Promise((resolve) => track.onended = () => resolve(track.readyState))
      );
      await setPermission("denied");
      return [await Promise.all(ends), stream.active];
    },
    expected: [["ended", "ended"], false],
  },
};

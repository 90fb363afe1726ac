// enumerateDevices, getSupportedConstraints and the Permissions API.

import { SITE } from "../browsers.ts";

const cameraIds = async () => {
  await tools.open();
  return (await kit.devices("videoinput")).map((device) => device.toJSON());
};
/** For each field, how many of the cameras have the same in both lists. */
const alike = (ours, theirs) =>
  Object.fromEntries(["label", "deviceId", "groupId"].map((name) => {
    const same = ours.filter((device, at) => device[name] === theirs[at][name]).length;
    return [name, same === 0 ? "none" : same === ours.length ? "all" : "some"];
  }));

export const DEVICES = {
  "without permission, one blank device of each input kind is listed": {
    permission: "prompt",
    run: async () =>
      (await navigator.mediaDevices.enumerateDevices())
        .filter(({ kind }) => kind !== "audiooutput")
        .map((device) => [device.kind, device.deviceId + device.groupId + device.label]),
    expected: [["audioinput", ""], ["videoinput", ""]],
  },
  "without permission, a camera has no capabilities": {
    permission: "denied",
    run: async () => (await kit.devices("videoinput")).map((device) => device.getCapabilities()),
    expected: [{}],
  },
  "labels stay hidden until the page has captured": {
    run: async () => (await kit.devices("videoinput"))[0].label === "",
    expected: true,
    both: [false, "Labels and ids show as soon as permission is granted."],
  },
  "after capture, each camera has its own ids and label": {
    run: async () => {
      await tools.open();
      const cameras = await kit.devices("videoinput");
      const values = cameras.flatMap(({ deviceId, groupId, label }) => [deviceId, groupId, label]);
      return [cameras.length > 1, values.every(Boolean), new Set(values).size === values.length];
    },
    expected: [true, true, true],
  },
  "microphones are listed before cameras": {
    run: async () =>
      [
        ...new Set((await navigator.mediaDevices.enumerateDevices()).map(({ kind }) => kind)),
      ].slice(0, 2),
    expected: ["audioinput", "videoinput"],
  },
  "the first camera listed is the default": {
    run: async () =>
      (await tools.open()).getSettings().deviceId === (await kit.devices("videoinput"))[0].deviceId,
    expected: true,
  },
  "inputs are InputDeviceInfo objects, with no members of their own": {
    run: () =>
      kit.each(["audioinput", "videoinput"], async (kind) => {
        const [device] = await kit.devices(kind);
        return [
          String(device),
          device instanceof MediaDeviceInfo,
          Object.getOwnPropertyNames(device),
          Object.keys(MediaDeviceInfo.prototype.toJSON.call(device)).sort(),
        ];
      }),
    expected: Array(2).fill(
      ["[object InputDeviceInfo]", true, [], ["deviceId", "groupId", "kind", "label"]],
    ),
  },
  "each enumeration gives new objects with the same contents": {
    run: async () => {
      const [first, second] = [await kit.devices("videoinput"), await kit.devices("videoinput")];
      return [first.some((device) => second.includes(device)), kit.isSame(first, second)];
    },
    expected: [false, true],
  },
  "a listed camera has the capabilities that its track has": {
    run: async () => {
      const own = (await tools.open()).getCapabilities();
      const listed = (await kit.devices("videoinput"))[0].getCapabilities();
      // Chrome gives the two different lowest rates.
      for (const one of [own, listed]) delete one.frameRate.min;
      const same = Object.keys(listed).filter((name) => kit.isSame(listed[name], own[name]));
      return same.sort().join(" ");
    },
    expected: "aspectRatio deviceId facingMode frameRate groupId height resizeMode width",
  },
  "deviceId lasts within an origin, and groupId only within a document": {
    at: [SITE, `${SITE}/?frame=${SITE}/inner`],
    run: cameraIds,
    compare: alike,
    expected: { label: "all", deviceId: "all", groupId: "none" },
  },
  "another origin has other ids": {
    at: [SITE, `${SITE}/?frame=https://other.test/&allow=camera`],
    run: cameraIds,
    compare: alike,
    expected: { label: "all", deviceId: "none", groupId: "none" },
  },
  "every constraint of the two standards is supported": {
    run: () => {
      const supported = navigator.mediaDevices.getSupportedConstraints();
      return `width height aspectRatio frameRate facingMode resizeMode deviceId groupId sampleRate
        sampleSize echoCancellation autoGainControl noiseSuppression latency channelCount
        whiteBalanceMode exposureMode focusMode pointsOfInterest exposureCompensation exposureTime
        colorTemperature iso brightness contrast saturation sharpness focusDistance pan tilt zoom
        torch`.split(/\s+/).filter((name) => supported[name] !== true);
    },
    expected: [],
  },
  "the Permissions API follows the camera's permission": {
    permission: "prompt",
    run: async () => {
      const status = await navigator.permissions.query({ name: "camera" }), first = status.state;
      const later = await kit.each(["granted", "denied"], async (state) => {
        await Promise.all([tools.once(status, "change"), setPermission(state)]);
        return [status.state, (await navigator.permissions.query({ name: "camera" })).state];
      });
      return [status instanceof PermissionStatus, first, ...later];
    },
    expected: [true, "prompt", ["granted", "granted"], ["denied", "denied"]],
  },
  "the permission to pan, tilt and zoom can be queried": {
    run: async () =>
      (await navigator.permissions.query({ name: "camera", panTiltZoom: true })).state,
    expected: "granted",
  },
  "methods keep their names and lengths, and refuse other objects": {
    run: () =>
      kit.each([
        [MediaDevices, "getUserMedia", { video: true }],
        [MediaDevices, "enumerateDevices"],
        [MediaDevices, "getSupportedConstraints"],
        [InputDeviceInfo, "getCapabilities"],
        [MediaStream, "clone"],
        [MediaStreamTrack, "applyConstraints"],
        [MediaStreamTrack, "getSettings"],
        [MediaStreamTrack, "stop"],
        [ImageCapture, "takePhoto"],
        [ImageCapture, "grabFrame"],
      ], async ([{ prototype }, name, given]) => {
        const method = prototype[name];
        return [
          method.name === name,
          method.length,
          await kit.outcome(() => method.call({}, given)),
        ];
      }),
    expected: Array(10).fill([true, 0, "TypeError"]),
  },
};

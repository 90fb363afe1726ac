// Which documents may use a camera: secure contexts, permissions policy, and frames that have gone.

import { SITE } from "../browsers.ts";

const access = async () => ({
  video: (await kit.tries([{ video: true }]))[0],
  audio: (await kit.tries([{ audio: true }]))[0],
  cameras: (await kit.devices("videoinput")).length > 0,
  microphones: (await kit.devices("audioinput")).length > 0,
  state: (await navigator.permissions.query({ name: "camera" })).state,
});
const ALL = { video: "ok", audio: "ok", cameras: true, microphones: true, state: "granted" };
const NO_CAMERA = { video: "NotAllowedError", cameras: false, state: "denied" };
const NO_MICROPHONE = { audio: "NotAllowedError", microphones: false };

const OVERRIDDEN =
  "A grant through DevTools outranks the policy in `enumerateDevices` and `permissions.query`.";
const LISTED = { cameras: true, microphones: true, state: "granted" };

export const DOCUMENTS = {
  "a page that is not secure has no mediaDevices": {
    at: "http://app.test",
    run: () => [
      isSecureContext,
      ["mediaDevices", "getUserMedia"].filter((name) => name in navigator),
      ["MediaDevices", "MediaDeviceInfo"].filter((name) => name in globalThis),
    ],
    expected: [false, [], []],
  },
  "a frame of the same origin may capture": {
    at: `${SITE}/?frame=${SITE}/inner`,
    run: access,
    expected: ALL,
  },
  "a frame of another origin may not capture": {
    at: `${SITE}/?frame=https://other.test/`,
    run: access,
    expected: { ...NO_CAMERA, ...NO_MICROPHONE },
    fake: [{ ...NO_CAMERA, ...NO_MICROPHONE, ...LISTED }, OVERRIDDEN],
  },
  "a frame of another origin may use what it is allowed": {
    at: `${SITE}/?frame=https://other.test/&allow=camera`,
    run: access,
    expected: { ...ALL, ...NO_MICROPHONE },
    fake: [{ ...ALL, ...NO_MICROPHONE, ...LISTED }, OVERRIDDEN],
  },
  "a Permissions-Policy header takes the camera away": {
    at: `${SITE}/?policy=camera=()`,
    run: access,
    expected: { ...ALL, ...NO_CAMERA },
    fake: [{ ...ALL, ...NO_CAMERA, ...LISTED }, OVERRIDDEN],
  },
  "a request for both fails if policy forbids one": {
    at: `${SITE}/?policy=microphone=()`,
    run: () => kit.tries([{ video: true, audio: true }, { video: true }]),
    expected: ["NotAllowedError", "ok"],
  },
  "a blank frame has its parent's cameras": {
    run: async () => {
      const { contentWindow } = document.body.appendChild(document.createElement("iframe"));
      const devices = await contentWindow.navigator.mediaDevices.enumerateDevices();
      const [{ deviceId }] = await kit.devices("videoinput");
      return devices.some((device) => device.deviceId === deviceId);
    },
    expected: true,
    fake: [false, "A grant through DevTools does not reach a blank frame."],
  },
  "getUserMedia in a discarded frame is rejected at once": {
    run: async () => {
      const frame = document.body.appendChild(document.createElement("iframe"));
      const { mediaDevices } = frame.contentWindow.navigator;
      await mediaDevices.enumerateDevices();
      frame.remove();
      let name = "pending";
      mediaDevices.getUserMedia({ video: true }).catch((error) => name = error.name);
      await null;
      return name;
    },
    expected: "InvalidStateError",
  },
  "enumerateDevices in a discarded frame never settles": {
    run: async () => {
      const frame = document.body.appendChild(document.createElement("iframe"));
      const { mediaDevices } = frame.contentWindow.navigator;
      await mediaDevices.enumerateDevices();
      frame.remove();
      let state = "pending";
      mediaDevices.enumerateDevices().then(() => state = "resolved", () => state = "rejected");
      await navigator.mediaDevices.enumerateDevices();
      return state;
    },
    expected: "pending",
    both: ["rejected", "It is rejected."],
  },
  "a discarded frame's track ends, and frees its camera": {
    run: async () => {
      const frame = document.body.appendChild(document.createElement("iframe"));
      frame.src = "/inner";
      await tools.once(frame, "load");
      const stream = await frame.contentWindow.navigator.mediaDevices.getUserMedia({ video: true });
      const [track] = stream.getTracks(), { deviceId } = (await kit.devices("videoinput"))[1];
      frame.remove();
      return [await kit.outcome(tools.open({ deviceId: { exact: deviceId } })), track.readyState];
    },
    expected: ["ok", "ended"],
  },
};

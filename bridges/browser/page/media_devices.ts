// navigator.mediaDevices, with the phone's cameras and the browser's own microphones.

import type { DeviceEntry } from "../protocol.ts";
import { constraintsOf, KINDS } from "./constraint_syntax.ts";
import { installMicrophone, MICROPHONE } from "./microphone_tracks.ts";
import { answering, patch } from "./patch.ts";
import { isAllowedByPolicy } from "./permissions.ts";
import type { PhoneLine } from "./phone_line.ts";
import type { Tracks } from "./tracks.ts";

/** Gives a maker of `InputDeviceInfo` objects, which have no constructor. */
function installDeviceInfo(): (kind: MediaDeviceKind, entry: DeviceEntry) => MediaDeviceInfo {
  const entries = new WeakMap<MediaDeviceInfo, DeviceEntry & { kind: MediaDeviceKind }>();
  const answer = answering(MediaDeviceInfo.prototype, entries);
  for (const name of ["deviceId", "kind", "label", "groupId"] as const) {
    answer(name, (entry) => entry[name]);
  }
  answer("toJSON", ({ deviceId, kind, label, groupId }) => ({ deviceId, kind, label, groupId }));
  // Firefox has no InputDeviceInfo.
  const prototype: MediaDeviceInfo = globalThis.InputDeviceInfo?.prototype ??
    Object.create(MediaDeviceInfo.prototype);
  answering(prototype, entries)(
    "getCapabilities",
    ({ capabilities }) => structuredClone(capabilities),
  );
  return (kind, entry) => {
    const info = Object.create(prototype);
    entries.set(info, { ...entry, kind });
    return info;
  };
}

/** `null` is an empty dictionary, and so asks for that kind. */
const isAsked = (kind: unknown) => kind === null || Boolean(kind);

export function installMediaDevices(line: PhoneLine, tracks: Tracks): void {
  const { mediaDevices } = navigator, ownDevices = mediaDevices.enumerateDevices.bind(mediaDevices);
  const [deviceInfoOf, openMicrophone] = [installDeviceInfo(), installMicrophone()];
  let hasRecorded = false;
  const hasMicrophone = (devices: MediaDeviceInfo[]) =>
    devices.some(({ kind }) => kind === "audioinput");

  patch(MediaDevices.prototype, "enumerateDevices", async (_, native) => {
    const own: MediaDeviceInfo[] = await native();
    if (!await line.isAttached()) return own;
    const cameras = isAllowedByPolicy("camera")
      ? await line.call("devices", {}).catch(() => [])
      : [];
    const isSilent = !hasMicrophone(own) && isAllowedByPolicy("microphone");
    const blank = line.permission !== "granted" && !hasRecorded &&
      { deviceId: "", groupId: "", label: "", capabilities: {} };
    return [
      ...own.filter(({ kind }) => kind === "audioinput"),
      ...isSilent ? [deviceInfoOf("audioinput", { ...MICROPHONE, ...blank })] : [],
      ...cameras.map((camera) => deviceInfoOf("videoinput", camera)),
      ...own.filter(({ kind }) => kind === "audiooutput"),
    ];
  });

  patch(MediaDevices.prototype, "getSupportedConstraints", (_, native) => (
    { ...native(), ...Object.fromEntries(Object.keys(KINDS).map((name) => [name, true])) }
  ));

  async function open(
    video: unknown,
    audio: unknown,
    native: (given: object) => Promise<MediaStream>,
  ): Promise<MediaStream> {
    const constraints = constraintsOf(typeof video === "object" ? video : {});
    if (!await line.isAttached()) return await native({ video, audio });
    if (
      isAsked(video) && !isAllowedByPolicy("camera") ||
      isAsked(audio) && !isAllowedByPolicy("microphone")
    ) {
      throw new DOMException("Permission denied", "NotAllowedError");
    }
    const cameras = isAsked(video) ? [await tracks.open(constraints)] : [];
    try {
      if (!isAsked(audio)) return new MediaStream(cameras);
      const sounds = hasMicrophone(await ownDevices())
        ? (await native({ audio })).getTracks()
        : [openMicrophone(typeof audio === "object" ? audio ?? {} : {})];
      hasRecorded = true;
      return new MediaStream([...sounds, ...cameras]);
    } catch (error) {
      for (const camera of cameras) camera.stop();
      throw error;
    }
  }

  patch(MediaDevices.prototype, "getUserMedia", (self, native, given?: MediaStreamConstraints) => {
    const { video, audio } = given ?? {};
    // The browser has the right refusal for a frame that was removed, and for a call that is malformed.
    const isUsable = self === mediaDevices && document.defaultView !== null;
    return isUsable && (isAsked(video) || isAsked(audio)) ? open(video, audio, native) : native();
  });

  for (
    const name of ["getUserMedia", "webkitGetUserMedia", "mozGetUserMedia"].filter((name) =>
      name in navigator
    )
  ) {
    patch(Navigator.prototype, name, (_, _native, given, onStream, onError) => {
      if (typeof onStream !== "function" || typeof onError !== "function") {
        throw new TypeError(`${name} takes constraints and two callbacks`);
      }
      mediaDevices.getUserMedia(given).then(onStream, onError);
    });
  }

  line.on("devices", () => {
    if (isAllowedByPolicy("camera")) mediaDevices.dispatchEvent(new Event("devicechange"));
  });
}

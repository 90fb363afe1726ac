// navigator.mediaDevices, with the phone's cameras and the browser's own microphones.

import type { DeviceEntry } from "../protocol.ts";
import { constraintsOf, KINDS } from "./constraint_syntax.ts";
import { SILENT_MICROPHONE, silentTrack } from "./microphone.ts";
import { patch } from "./patch.ts";
import { isAllowedByPolicy } from "./permissions.ts";
import type { PhoneLine } from "./phone_line.ts";
import type { Tracks } from "./tracks.ts";

function deviceInfoOf(
  kind: MediaDeviceKind,
  { capabilities, deviceId, label, groupId }: DeviceEntry,
): MediaDeviceInfo {
  const fields = { deviceId, kind, label, groupId };
  const members = {
    ...fields,
    toJSON: () => ({ ...fields }),
    getCapabilities: () => structuredClone(capabilities),
  };
  return Object.create(
    (globalThis.InputDeviceInfo ?? MediaDeviceInfo).prototype,
    Object.fromEntries(Object.entries(members).map(([name, value]) => [name, { value }])),
  );
}

/** `null` is an empty dictionary, and so asks for that kind. */
const isAsked = (kind: unknown) => kind === null || Boolean(kind);

export function installMediaDevices(line: PhoneLine, tracks: Tracks): void {
  const { mediaDevices } = navigator, ownDevices = mediaDevices.enumerateDevices.bind(mediaDevices);
  const hasMicrophone = (devices: MediaDeviceInfo[]) =>
    devices.some(({ kind }) => kind === "audioinput");

  patch(MediaDevices.prototype, "enumerateDevices", async (_, native) => {
    const own: MediaDeviceInfo[] = await native();
    if (!await line.isAttached()) return own;
    const cameras = isAllowedByPolicy("camera")
      ? await line.call("devices", {}).catch(() => [])
      : [];
    const isSilent = !hasMicrophone(own) && isAllowedByPolicy("microphone");
    const blank = line.permission !== "granted" && { deviceId: "", groupId: "", label: "" };
    return [
      ...own.filter(({ kind }) => kind === "audioinput"),
      ...isSilent ? [deviceInfoOf("audioinput", { ...SILENT_MICROPHONE, ...blank })] : [],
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
        : [silentTrack()];
      return new MediaStream([...sounds, ...cameras]);
    } catch (error) {
      for (const camera of cameras) camera.stop();
      throw error;
    }
  }

  patch(MediaDevices.prototype, "getUserMedia", (_, native, given?: MediaStreamConstraints) => {
    const { video, audio } = given ?? {};
    return isAsked(video) || isAsked(audio) ? open(video, audio, native) : native();
  });

  for (
    const name of ["getUserMedia", "webkitGetUserMedia", "mozGetUserMedia"].filter((name) =>
      name in navigator
    )
  ) {
    patch(Navigator.prototype, name, (_, _native, given, onStream, onError) => {
      mediaDevices.getUserMedia(given).then(onStream, onError);
    });
  }

  line.on("devices", () => {
    if (isAllowedByPolicy("camera")) mediaDevices.dispatchEvent(new Event("devicechange"));
  });
}

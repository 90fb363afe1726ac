// ImageCapture for the phone's tracks. A browser that lacks it is given it, as Chrome on Android has it.

import type { PhotoSettings } from "../protocol.ts";
import { patch } from "./patch.ts";
import type { PhoneLine } from "./phone_line.ts";
import type { PhoneTrack, Tracks } from "./tracks.ts";

class ImageCaptureStandIn {
  readonly #track: MediaStreamTrack;

  constructor(track: MediaStreamTrack) {
    if (!(track instanceof MediaStreamTrack)) {
      throw new TypeError("ImageCapture takes a MediaStreamTrack");
    }
    if (track.kind !== "video") {
      throw new DOMException("ImageCapture takes a video track", "NotSupportedError");
    }
    this.#track = track;
  }

  get track(): MediaStreamTrack {
    return this.#track;
  }
}

function checked({ photoCapabilities }: PhoneTrack, given: PhotoSettings = {}): PhotoSettings {
  const { imageWidth, imageHeight, fillLightMode, redEyeReduction } = given ?? {};
  const refuse = (what: string) =>
    new DOMException(`${what} setting out of range`, "NotSupportedError");
  for (const [name, side] of [["imageWidth", imageWidth], ["imageHeight", imageHeight]] as const) {
    const { min, max } = photoCapabilities[name];
    if (side !== undefined && !(side >= min && side <= max)) throw refuse(name);
  }
  if (fillLightMode !== undefined && !["off", "auto", "flash"].includes(fillLightMode)) {
    throw new TypeError(`${fillLightMode} is not a FillLightMode`);
  }
  if (!["off", ...photoCapabilities.fillLightMode].includes(fillLightMode ?? "off")) {
    throw refuse("fillLightMode");
  }
  if (redEyeReduction) throw refuse("redEyeReduction");
  return {
    imageWidth: imageWidth && Number(imageWidth),
    imageHeight: imageHeight && Number(imageHeight),
    fillLightMode,
  };
}

export function installImageCapture(line: PhoneLine, tracks: Tracks): void {
  const photos = new Map<number, (jpeg?: Uint8Array<ArrayBuffer>) => void>();
  let lastTicket = 0;
  line.on("photo", ({ ticket }, bytes) => photos.get(ticket)?.(bytes));
  line.on("detached", () => photos.forEach((resolve) => resolve()));

  if (!("ImageCapture" in globalThis)) {
    Object.defineProperty(globalThis, "ImageCapture", {
      value: ImageCaptureStandIn,
      writable: true,
      configurable: true,
    });
  }
  const { prototype } = ImageCapture;
  const ended = () =>
    new DOMException("The associated Track is in an invalid state", "InvalidStateError");
  const answer = (name: string, own: (state: PhoneTrack, given?: PhotoSettings) => unknown) =>
    patch(prototype, name, async ({ track }, native, given) => {
      const state = tracks.stateOf(track);
      if (state === undefined) {
        return await (native() ??
          Promise.reject(new DOMException("It is not a camera's track", "UnknownError")));
      }
      const needsPicture = name === "takePhoto" || name === "grabFrame";
      if (track.readyState !== "live" || needsPicture && !track.enabled) throw ended();
      return await own(state, given);
    });

  answer("getPhotoCapabilities", ({ photoCapabilities }) => structuredClone(photoCapabilities));
  answer("getPhotoSettings", ({ photoCapabilities: { imageWidth, imageHeight } }) => (
    { imageWidth: imageWidth.max, imageHeight: imageHeight.max }
  ));
  answer(
    "grabFrame",
    ({ grabbers }) =>
      new Promise((resolve, reject) =>
        grabbers.push((picture) => picture ? resolve(createImageBitmap(picture)) : reject(ended()))
      ),
  );
  answer("takePhoto", async (state, given) => {
    const [settings, ticket] = [checked(state, given), ++lastTicket];
    const coming = new Promise<Uint8Array<ArrayBuffer> | undefined>((resolve) =>
      photos.set(ticket, resolve)
    );
    try {
      await line.call("takePhoto", { track: state.id, ticket, settings });
      const jpeg = await coming;
      if (jpeg === undefined) throw ended();
      return new Blob([jpeg], { type: "image/jpeg" });
    } finally {
      photos.delete(ticket);
    }
  });
}

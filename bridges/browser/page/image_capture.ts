// ImageCapture for the phone's tracks. A browser that lacks it is given it, as Chrome on Android has it.

import type { PhotoCapabilities, PhotoSettings } from "../protocol.ts";
import { dictionaryOf, finite } from "./constraint_syntax.ts";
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

function photoSettingsOf(given: unknown): PhotoSettings {
  const { imageWidth, imageHeight, fillLightMode, redEyeReduction } = dictionaryOf(
    given,
    "PhotoSettings",
  );
  if (fillLightMode !== undefined && !["off", "auto", "flash"].includes(`${fillLightMode}`)) {
    throw new TypeError(`${fillLightMode} is not a FillLightMode`);
  }
  return {
    ...imageWidth !== undefined && { imageWidth: finite(imageWidth) },
    ...imageHeight !== undefined && { imageHeight: finite(imageHeight) },
    fillLightMode: `${fillLightMode ?? "off"}`,
    redEyeReduction: Boolean(redEyeReduction),
  };
}

/** As in Chrome, a camera that has no flash ignores the fill light. */
function checked({ photoCapabilities }: PhoneTrack, settings: PhotoSettings): PhotoSettings {
  const refuse = (what: string) =>
    new DOMException(`${what} setting out of range`, "NotSupportedError");
  for (const name of ["imageWidth", "imageHeight"] as const) {
    const { min, max } = photoCapabilities[name], side = settings[name] ?? min;
    if (side < min || side > max) throw refuse(name);
  }
  if (settings.redEyeReduction) throw refuse("redEyeReduction");
  return photoCapabilities.fillLightMode ? settings : { ...settings, fillLightMode: "off" };
}

export function installImageCapture(line: PhoneLine, tracks: Tracks): void {
  const photos = new Map<number, (jpeg?: Blob) => void>();
  let lastTicket = 0;
  line.on(
    "photo",
    ({ ticket }, bytes) => photos.get(ticket)?.(new Blob([bytes], { type: "image/jpeg" })),
  );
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
  const answer = (name: string, own: (state: PhoneTrack, given?: unknown) => unknown) =>
    patch(prototype, name, async ({ track }, native, given) => {
      const state = tracks.stateOf(track);
      if (state === undefined) {
        return await (native() ??
          Promise.reject(new DOMException("It is not a camera's track", "UnknownError")));
      }
      if (track.readyState !== "live" || !track.enabled) throw ended();
      return await own(state, given);
    });
  const report = (name: string, own: (can: PhotoCapabilities) => unknown) =>
    answer(name, async ({ output: { track }, photoCapabilities }) => {
      const can = await Promise.resolve(photoCapabilities);
      if (track.readyState === "live") return own(can);
      throw new DOMException("The track ended meanwhile", "OperationError");
    });

  report("getPhotoCapabilities", (can) => structuredClone(can));
  report("getPhotoSettings", ({ imageWidth, imageHeight }) => (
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
    const [settings, ticket] = [checked(state, photoSettingsOf(given)), ++lastTicket];
    const coming = new Promise<Blob | undefined>((resolve) => photos.set(ticket, resolve));
    try {
      await line.call("takePhoto", { track: state.id, ticket, settings });
      const jpeg = await coming;
      if (jpeg === undefined) throw ended();
      return jpeg;
    } finally {
      photos.delete(ticket);
    }
  });
}

// Runs in the page before its own scripts, and puts the phone's cameras in place of the browser's.

/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import type { LinkOptions } from "../protocol.ts";
import { bindingLink } from "./binding_link.ts";
import { installImageCapture } from "./image_capture.ts";
import { installMediaDevices } from "./media_devices.ts";
import { installPermissions } from "./permissions.ts";
import { PhoneLine } from "./phone_line.ts";
import { socketLink } from "./socket_link.ts";
import { installTracks } from "./tracks.ts";

declare const LINK: LinkOptions;

const hookName = Symbol.for("binding" in LINK ? LINK.binding : LINK.socket);

// A page that is not a secure context has no cameras on a phone either.
if (navigator.mediaDevices && !(hookName in globalThis)) {
  const hook = { id: crypto.randomUUID() };
  Object.defineProperty(globalThis, hookName, { value: hook });
  const line = new PhoneLine(
    "binding" in LINK ? bindingLink(LINK.binding, hook) : socketLink(LINK.socket),
  );
  const tracks = installTracks(line);
  installMediaDevices(line, tracks);
  installPermissions(line);
  installImageCapture(line, tracks);
}

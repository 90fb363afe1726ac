/**
 * A phone's cameras for a web page's `getUserMedia`, under Playwright.
 *
 * @module
 */

export { attachCamera, type PlaywrightTarget } from "./attach_camera.ts";
export type { OpenTrack, Phone } from "./phone.ts";
export type { CameraPermission, TrackSettings } from "./protocol.ts";

// What a page and its phone say to one another. It is all JSON, but for the bytes that a message may have.

export const PERMISSIONS = ["granted", "denied", "prompt"] as const;
/** At `prompt`, the user grants it when a page first asks. */
export type CameraPermission = typeof PERMISSIONS[number];

export interface Point {
  readonly x: number;
  readonly y: number;
}

export type MeteringMode = "manual" | "single-shot" | "continuous";

/** Of MediaStream Image Capture. They belong to a camera, so all its tracks share them. */
export interface ImageSettings {
  readonly zoom?: number;
  readonly torch?: boolean;
  readonly focusMode?: MeteringMode;
  /** In metres. */
  readonly focusDistance?: number;
  readonly pointsOfInterest?: readonly Point[];
  readonly exposureMode?: MeteringMode;
  /** In units of 100 microseconds. */
  readonly exposureTime?: number;
  readonly exposureCompensation?: number;
  readonly iso?: number;
  readonly whiteBalanceMode?: MeteringMode;
  readonly colorTemperature?: number;
}

/** What a track's `getSettings()` gives. */
export interface TrackSettings extends ImageSettings {
  readonly deviceId: string;
  readonly groupId: string;
  readonly facingMode?: "user" | "environment";
  readonly width: number;
  readonly height: number;
  readonly aspectRatio: number;
  readonly frameRate: number;
  readonly resizeMode: "none" | "crop-and-scale";
}

export const VIDEO_CONSTRAINTS = {
  deviceId: "text",
  groupId: "text",
  facingMode: "text",
  resizeMode: "text",
  width: "whole",
  height: "whole",
  aspectRatio: "number",
  frameRate: "number",
} as const;

export const IMAGE_CONSTRAINTS = {
  zoom: "number",
  torch: "flag",
  focusMode: "text",
  focusDistance: "number",
  pointsOfInterest: "points",
  exposureMode: "text",
  exposureTime: "number",
  exposureCompensation: "number",
  iso: "number",
  whiteBalanceMode: "text",
  colorTemperature: "number",
  // No phone has the rest, but a page that requires one must be refused.
  pan: "number",
  tilt: "number",
  brightness: "number",
  contrast: "number",
  saturation: "number",
  sharpness: "number",
} as const;

/** These may also be `true`, which asks only for permission to use them. */
export const PAN_TILT_ZOOM: readonly string[] = ["pan", "tilt", "zoom"];

export type ConstraintName = keyof typeof VIDEO_CONSTRAINTS | keyof typeof IMAGE_CONSTRAINTS;
export type Value = number | string | boolean | readonly string[] | readonly Point[];

export interface Rule {
  readonly min?: number;
  readonly max?: number;
  readonly exact?: Value;
  readonly ideal?: Value;
}

export type ConstraintSet = { readonly [Name in ConstraintName]?: Value | Rule };

export interface Constraints extends ConstraintSet {
  readonly advanced?: readonly ConstraintSet[];
}

export interface Range {
  readonly min: number;
  readonly max: number;
  readonly step?: number;
}

export type Capabilities = {
  readonly [Name in ConstraintName]?: Range | readonly string[] | string | boolean;
};

export interface DeviceEntry {
  readonly deviceId: string;
  readonly groupId: string;
  readonly label: string;
  readonly capabilities: Capabilities;
}

export interface PhotoSettings {
  readonly imageWidth?: number;
  readonly imageHeight?: number;
  readonly fillLightMode?: string;
  readonly redEyeReduction?: boolean;
}

export interface PhotoCapabilities {
  readonly imageWidth: Range;
  readonly imageHeight: Range;
  readonly fillLightMode?: readonly string[];
  readonly redEyeReduction: "never" | "controllable";
}

export interface TrackState {
  readonly label: string;
  readonly capabilities: Capabilities;
  readonly photoCapabilities: PhotoCapabilities;
  readonly settings: TrackSettings;
}

/** A frame's bytes are NV12, upright, in full-range BT.601. A photo's are a JPEG. */
export type Message =
  | { type: "permission"; state: CameraPermission }
  | { type: "devices" }
  | { type: "ended"; track: number }
  | { type: "photo"; ticket: number }
  | { type: "detached" }
  | {
    type: "frame";
    width: number;
    height: number;
    timestampUs: number;
    /** `revision` is that of the track's last `apply`. */
    tracks: [track: number, settings: TrackSettings, revision: number][];
  };

/** The page numbers its own tracks and photos. */
export interface Calls {
  hello(given: { origin: string }): CameraPermission;
  permission(given: object): CameraPermission;
  /** One at a time. A page that does not ask is sent nothing, and the frames that it misses are dropped. */
  next(given: object): Message;
  devices(given: object): DeviceEntry[];
  open(given: { track: number; constraints: Constraints; isPortrait: boolean }): TrackState;
  clone(given: { track: number; from: number }): void;
  apply(given: { track: number; constraints: Constraints; revision: number }): TrackSettings;
  stop(given: { track: number }): void;
  turn(given: { isPortrait: boolean }): void;
  /** The photo comes as a message. */
  takePhoto(given: { track: number; ticket: number; settings: PhotoSettings }): void;
}

/** It becomes the page's exception of that name. */
export interface Refusal {
  readonly name: string;
  readonly message: string;
  readonly constraint?: string;
}

export interface Reply {
  readonly value?: unknown;
  readonly refusal?: Refusal;
  readonly bytes?: Uint8Array;
}

/** The name of the refusal that every call gets from a phone that is closed. */
export const DETACHED = "Detached";

/** How the page's script reaches its phone. */
export type LinkOptions = { readonly binding: string } | { readonly socket: string };

/** A reply through a Playwright binding. Its bytes are in the frame file, after the stamp, or else in base64. */
export interface BindingReply extends Omit<Reply, "bytes"> {
  readonly filed?: { readonly stamp: number; readonly length: number };
  readonly base64?: string;
}

export const STAMP_BYTES = 8;

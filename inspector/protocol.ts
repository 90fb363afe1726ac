// What the server tells the page. The page asks for all of it, so a slow one only misses frames.

export type Json = Readonly<Record<string, unknown>>;

export const ROUTINES = ["ae", "af", "awb"] as const;
export type RoutineName = typeof ROUTINES[number];
export type ChartName = RoutineName | "device";

/** Where a chart stands. States are paths from its root, such as `auto.ACTIVE_SCAN`. */
export interface ChartPosition {
  readonly state: string;
  /** The last transition. A trace does not say which event caused it. */
  readonly last?: { readonly from: string; readonly to: string; readonly event?: string };
}

export type ChartPositions = Partial<Record<ChartName, ChartPosition>>;

export interface Incident {
  readonly kind: "error" | "fault" | "flush" | "violation";
  readonly name: string;
  readonly detail: string;
}

export interface Readings {
  readonly exposureMs?: number;
  readonly iso?: number;
  readonly dioptres?: number;
  readonly redGain?: number;
  readonly blueGain?: number;
  /** The gyroscope's mean over the frame, in degrees a second about the device's axes. */
  readonly gyroX?: number;
  readonly gyroY?: number;
  readonly gyroZ?: number;
}

/** One column of the timeline. */
export interface FrameSummary {
  /** Counts on where frame numbers start again, after a camera is reopened. */
  readonly index: number;
  readonly frameNumber: number;
  /** Requests with no shutter or error yet when this one was made, itself included. */
  readonly waiting: number;
  hasShutter: boolean;
  /** Since the shutter before. */
  intervalMs?: number;
  partialResults: number;
  hasPicture: boolean;
  readings: Readings;
  readonly charts: ChartPositions;
  readonly incidents: Incident[];
}

export interface Message {
  readonly from: string;
  readonly to: string;
  readonly type: string;
  readonly body: unknown;
}

export interface FrameDetail {
  readonly frameNumber: number;
  readonly settings: Json;
  result: Json;
  readonly messages: Message[];
}

export type Control =
  & {
    readonly key: string;
    readonly label: string;
    /** The mode that must be OFF for this to act. Setting the control turns it off. */
    readonly manualOf?: string;
  }
  & (
    | { readonly kind: "choice"; readonly choices: readonly string[] }
    | { readonly kind: "switch" }
    | { readonly kind: "range" } & Scale
  );

export interface Scale {
  readonly min: number;
  readonly max: number;
  readonly isWhole?: boolean;
  readonly isLogarithmic?: boolean;
  readonly unit: string;
  /** Turns a value into `unit`s. Default 1. */
  readonly factor?: number;
}

/** The scenes that the page may name. */
export const NAMED_SCENES = ["chart", "grey", "backlit"] as const;
/** `picture` stands for any file, a video too, since the page is not told of paths. */
export type SceneName = typeof NAMED_SCENES[number] | "picture";

export interface SceneState {
  readonly source: SceneName;
  /** In metres. Null if the subject fills the view. */
  readonly width: number | null;
  readonly pose: Readonly<Record<"x" | "y" | "yaw" | "pitch" | "roll", number>>;
  readonly background: SceneName;
  readonly lux: number;
  readonly kelvin: number;
  readonly distance: number;
  readonly flicker: 0 | 50 | 60;
  readonly shake: number;
  readonly pan: number;
  readonly roll: number;
  readonly approach: number;
}

export interface LiveStatus {
  readonly isPaused: boolean;
  /** Why the camera is down, until it has been reopened. */
  readonly failure?: string;
  readonly device?: ChartPosition;
  readonly controls: readonly Control[];
  readonly values: Json;
  readonly canFocus: boolean;
  readonly canMeter: boolean;
  readonly canPrecapture: boolean;
  readonly canShoot: boolean;
  /** The point that was tapped, as fractions of the preview. */
  readonly tap?: { readonly x: number; readonly y: number };
  /** Absent unless the camera is simulated. */
  readonly scene?: SceneState;
}

export interface Update {
  /** Differs between runs of the server, so that a page left open starts afresh. */
  readonly recordingId: string;
  readonly revision: number;
  readonly title: string;
  /** Frames before this one have been forgotten. */
  readonly firstIndex: number;
  /** Those that changed after the revision that the page had. */
  readonly frames: readonly FrameSummary[];
  /** Absent for a saved trace. */
  readonly live?: LiveStatus;
}

export const MAX_PICTURE_BYTES = 32 * 2 ** 20;

/** Each is posted to the route of its name. A video is kept on disk, so it may be larger. */
export const UPLOAD_LIMITS = {
  picture: MAX_PICTURE_BYTES,
  background: MAX_PICTURE_BYTES,
  video: 2 ** 30,
} as const;
export type UploadKind = keyof typeof UPLOAD_LIMITS;

// The phone's video tracks. They are the browser's own objects, whose methods answer for the phone's camera.

import { namesAny } from "../constraints/rules.ts";
import {
  type Constraints,
  IMAGE_CONSTRAINTS,
  type TrackState,
  VIDEO_CONSTRAINTS,
} from "../protocol.ts";
import { constraintsOf } from "./constraint_syntax.ts";
import { answering, patch } from "./patch.ts";
import { exceptionOf, type PhoneLine } from "./phone_line.ts";
import { VideoOutput } from "./video_output.ts";

export interface PhoneTrack extends Omit<TrackState, "settings"> {
  readonly id: number;
  readonly output: VideoOutput;
  settings: TrackState["settings"];
  constraints: Constraints;
  /** Of the last `applyConstraints` that succeeded. A frame from before it may still be on its way. */
  revision: number;
  /** Those who wait for its next frame. They get nothing if it ends first. */
  readonly grabbers: ((picture?: CanvasImageSource) => void)[];
}

export interface Tracks {
  open(constraints: Constraints): Promise<MediaStreamTrack>;
  /** Nothing for one of the browser's own. */
  stateOf(track: MediaStreamTrack): PhoneTrack | undefined;
}

const JFIF = {
  matrix: "smpte170m",
  fullRange: true,
  primaries: "bt709",
  transfer: "iec61966-2-1",
} as const;

/** Of the whole page, or of the screen for a frame that may not see that. */
function isPortrait(): boolean {
  try {
    return top!.innerHeight > top!.innerWidth;
  } catch {
    return screen.height > screen.width;
  }
}

/** The standard lets it pass. Chrome does not, and so an app that does this fails on a phone. */
function refuseEnded(constraints: Constraints): void {
  if (namesAny(constraints, IMAGE_CONSTRAINTS)) {
    throw new DOMException("setPhotoOptions failed", "UnknownError");
  }
  if (namesAny(constraints, VIDEO_CONSTRAINTS)) {
    const message = "The track is not connected to any source";
    throw exceptionOf({ name: "OverconstrainedError", message, constraint: "" });
  }
}

export function installTracks(line: PhoneLine): Tracks {
  const [states, live] = [
    new WeakMap<MediaStreamTrack, PhoneTrack>(),
    new Map<number, PhoneTrack>(),
  ];
  let [lastId, lastRevision] = [0, 0];

  function add(id: number, from: TrackState, constraints: Constraints): MediaStreamTrack {
    const state = {
      ...from,
      id,
      constraints,
      revision: 0,
      output: new VideoOutput(),
      grabbers: [],
    };
    states.set(state.output.track, state);
    live.set(id, state);
    return state.output.track;
  }

  function end({ output: { track } }: PhoneTrack): void {
    track.stop();
    track.dispatchEvent(new Event("ended"));
  }

  line.on("frame", ({ width, height, timestampUs, tracks }, bytes) => {
    const frame = new VideoFrame(bytes, {
      format: "NV12",
      codedWidth: width,
      codedHeight: height,
      timestamp: timestampUs,
      colorSpace: JFIF,
    });
    for (const [id, settings, revision] of tracks) {
      const state = live.get(id);
      if (state === undefined) continue;
      const shown = state.output.show(frame, settings);
      if (revision < state.revision) continue;
      state.settings = settings;
      for (const grab of state.grabbers.splice(0)) grab(shown);
    }
    frame.close();
  });
  line.on("ended", ({ track }) => live.has(track) && end(live.get(track)!));
  line.on("detached", () => live.forEach(end));
  const turn = () => live.size > 0 && line.tell("turn", { isPortrait: isPortrait() });
  screen.orientation?.addEventListener("change", turn);

  const answer = answering(MediaStreamTrack.prototype, states);
  answer("label", ({ label }) => label);
  answer("getCapabilities", ({ capabilities }) => structuredClone(capabilities));
  answer("getConstraints", ({ constraints }) => structuredClone(constraints));
  answer(
    "getSettings",
    ({ id, settings, settings: { deviceId, groupId, facingMode } }) =>
      structuredClone(
        live.has(id) ? settings : { deviceId, groupId, ...facingMode && { facingMode } },
      ),
  );
  answer("applyConstraints", async (state, _, given) => {
    const [constraints, revision] = [constraintsOf(given), ++lastRevision];
    if (!live.has(state.id)) return refuseEnded(constraints);
    try {
      const settings = await line.call("apply", { track: state.id, constraints, revision });
      Object.assign(state, { settings, constraints, revision });
    } catch (error) {
      if (live.has(state.id)) throw error;
    }
  });
  answer("clone", (state, { enabled, contentHint }) => {
    const clone = Object.assign(add(++lastId, state, state.constraints), { enabled, contentHint });
    if (live.has(state.id)) line.tell("clone", { track: lastId, from: state.id });
    else clone.stop();
    return clone;
  });
  patch(MediaStreamTrack.prototype, "stop", (track, native) => {
    native();
    const state = states.get(track);
    if (!state || !live.delete(state.id)) return;
    line.tell("stop", { track: state.id });
    for (const grab of state.grabbers.splice(0)) grab();
  });
  patch(MediaStream.prototype, "clone", (stream) => {
    const tracks = stream.getTracks();
    // The browser's own would not go through the tracks' `clone`.
    return new MediaStream(tracks.map((track) => track.clone()));
  });

  return {
    stateOf: (track) => states.get(track),
    async open(constraints) {
      const track = ++lastId;
      const state = await line.call("open", { track, constraints, isPortrait: isPortrait() });
      const added = add(track, state, constraints);
      // Each time, since `document.open` drops listeners. The page may also have turned meanwhile.
      addEventListener("resize", turn);
      turn();
      return added;
    },
  };
}

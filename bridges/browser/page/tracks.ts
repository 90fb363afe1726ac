// The phone's video tracks. They are the browser's own objects, whose methods answer for the phone's camera.

import type { Constraints, TrackState } from "../protocol.ts";
import { constraintsOf } from "./constraint_syntax.ts";
import { patch } from "./patch.ts";
import type { PhoneLine } from "./phone_line.ts";
import { VideoOutput } from "./video_output.ts";

export interface PhoneTrack extends Omit<TrackState, "settings"> {
  readonly id: number;
  readonly output: VideoOutput;
  settings: TrackState["settings"];
  constraints: Constraints;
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

export function installTracks(line: PhoneLine): Tracks {
  const [states, live] = [
    new WeakMap<MediaStreamTrack, PhoneTrack>(),
    new Map<number, PhoneTrack>(),
  ];
  let lastId = 0;

  function add(id: number, from: TrackState, constraints: Constraints): MediaStreamTrack {
    const state = { ...from, id, constraints, output: new VideoOutput(), grabbers: [] };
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
      transfer: [bytes.buffer],
    } as VideoFrameBufferInit);
    for (const [id, settings] of tracks) {
      const state = live.get(id);
      if (state === undefined) continue;
      const shown = state.output.show(frame, state.settings = settings);
      for (const grab of state.grabbers.splice(0)) grab(shown);
    }
    frame.close();
  });
  line.on("ended", ({ track }) => live.has(track) && end(live.get(track)!));
  line.on("detached", () => live.forEach(end));
  const turn = () => live.size > 0 && line.tell("turn", { isPortrait: isPortrait() });
  addEventListener("resize", turn);
  screen.orientation?.addEventListener("change", turn);

  const answer = (
    name: string,
    own: (state: PhoneTrack, track: MediaStreamTrack, given?: unknown) => unknown,
  ) =>
    patch(
      MediaStreamTrack.prototype,
      name,
      (track, native, given) =>
        states.has(track) ? own(states.get(track)!, track, given) : native(),
    );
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
    const constraints = constraintsOf(given);
    try {
      if (!live.has(state.id)) return;
      state.settings = await line.call("apply", { track: state.id, constraints });
      state.constraints = constraints;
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
  patch(MediaStream.prototype, "clone", (stream, native) => {
    const tracks = stream.getTracks();
    return tracks.some((track) => states.has(track))
      ? new MediaStream(tracks.map((track) => track.clone()))
      : native();
  });

  return {
    stateOf: (track) => states.get(track),
    async open(constraints) {
      await line.link.prepare?.();
      const track = ++lastId;
      return add(
        track,
        await line.call("open", { track, constraints, isPortrait: isPortrait() }),
        constraints,
      );
    },
  };
}

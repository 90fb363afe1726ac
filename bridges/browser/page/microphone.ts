// A phone always has a microphone. Where the browser has none, this one is silent.

import type { DeviceEntry } from "../protocol.ts";
import { generatedOutput } from "./video_output.ts";

const SAMPLE_RATE = 48_000;
const CHUNK_MS = 20;

// A test's fake timers come later, and must not stop the sound.
const [every, stopEvery, now] = [
  setInterval.bind(globalThis),
  clearInterval.bind(globalThis),
  performance.now.bind(performance),
];

export const SILENT_MICROPHONE: DeviceEntry = {
  deviceId: "default",
  groupId: "default",
  label: "Default",
  capabilities: {},
};

function fromAudioContext(): MediaStreamTrack {
  const context = new AudioContext(), destination = context.createMediaStreamDestination();
  const silence = new ConstantSourceNode(context, { offset: 0 });
  silence.connect(destination);
  silence.start();
  return destination.stream.getAudioTracks()[0];
}

/** An AudioContext waits for a click, and until then would hold up a MediaRecorder. */
function generated(): MediaStreamTrack | undefined {
  const output = generatedOutput<AudioData>("audio");
  if (output === undefined) return undefined;
  const [startMs, numberOfFrames] = [now(), SAMPLE_RATE * CHUNK_MS / 1000];
  let sentMs = 0;
  const timer = every(() => {
    if (output.track.readyState === "ended") return stopEvery(timer);
    for (; sentMs < now() - startMs; sentMs += CHUNK_MS) {
      const [data, timestamp] = [
        new Float32Array(numberOfFrames),
        Math.round((startMs + sentMs) * 1000),
      ];
      output.write(
        new AudioData({
          format: "f32",
          sampleRate: SAMPLE_RATE,
          numberOfChannels: 1,
          numberOfFrames,
          timestamp,
          data,
        }),
      );
    }
  }, CHUNK_MS);
  return output.track;
}

export function silentTrack(): MediaStreamTrack {
  return Object.defineProperty(generated() ?? fromAudioContext(), "label", {
    value: SILENT_MICROPHONE.label,
  });
}

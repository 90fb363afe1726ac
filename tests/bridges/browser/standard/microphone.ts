// Audio beside a camera. The phone's browser has no microphone, so it is given the silent one.

export const MICROPHONE = {
  "audio alone gives one live audio track": {
    run: async () =>
      (await kit.capture({ audio: true })).getTracks().map((
        track,
      ) => [String(track), track.kind, track.readyState, track.enabled, track.muted]),
    expected: [["[object MediaStreamTrack]", "audio", "live", true, false]],
  },
  "audio and video give one track of each": {
    run: async () => {
      const stream = await kit.capture({ audio: true, video: true });
      return [stream.getAudioTracks().length, stream.getVideoTracks().length];
    },
    expected: [1, 1],
  },
  "video constraints do not apply to audio": {
    run: () => kit.tries([{ audio: { width: { min: 1e8 }, facingMode: { exact: "left" } } }]),
    expected: ["ok"],
  },
  "an audio track and its clone name the microphone that is listed": {
    run: async () => {
      const [{ deviceId, groupId, label }] = await kit.devices("audioinput");
      const [track] = (await kit.capture({ audio: { groupId: { exact: groupId } } })).getTracks();
      return [track, track.clone()].map((one) => [
        one.label === label,
        ...[one.getSettings(), one.getCapabilities()].map((own) =>
          own.deviceId === deviceId && own.groupId === groupId
        ),
      ]);
    },
    expected: Array(2).fill([true, true, true]),
  },
  "an audio track has every audio setting and capability": {
    run: async () => {
      const [track] = (await kit.capture({ audio: true })).getTracks();
      const [can, is] = [track.getCapabilities(), track.getSettings()];
      return [
        ...["sampleRate", "sampleSize", "channelCount", "latency"].filter((name) =>
          !(can[name]?.min <= is[name] && is[name] <= can[name].max)
        ),
        ...["echoCancellation", "autoGainControl", "noiseSuppression"].filter((name) =>
          !can[name]?.includes(is[name])
        ),
      ];
    },
    expected: [],
  },
  "audio processing can be turned off": {
    run: async () => {
      const [track] = (await kit.capture({ audio: { echoCancellation: false } })).getTracks();
      return [track.getSettings().echoCancellation, track.getConstraints()];
    },
    expected: [false, { echoCancellation: false }],
  },
  "an impossible audio constraint is named": {
    run: () =>
      kit.tries([
        { audio: { deviceId: { exact: "absent" } } },
        { audio: { groupId: { exact: "absent" } }, video: true },
        { audio: { sampleRate: { min: 1e8 } } },
      ]),
    expected: ["deviceId", "groupId", "sampleRate"].map((name) => `OverconstrainedError: ${name}`),
  },
};

// A camera's stream as a video element's source.

export const MEDIA_ELEMENTS = {
  "before its first frame, an element has nothing": {
    run: async () => {
      const [video, stream] = [document.createElement("video"), await kit.capture({ video: true })];
      video.srcObject = stream;
      const { readyState, duration, videoWidth, currentTime, played, paused } = video;
      return [
        video.srcObject === stream,
        readyState,
        duration,
        videoWidth,
        currentTime,
        played.length,
        paused,
      ];
    },
    expected: [true, 0, NaN, 0, 0, 0, true],
  },
  "the first frame brings the events of loading, in order": {
    run: async () => {
      const [video, events] = [document.createElement("video"), []];
      for (
        const type of ["loadstart", "loadedmetadata", "loadeddata", "canplay", "canplaythrough"]
      ) {
        video.addEventListener(type, () => events.push(type));
      }
      Object.assign(video, { autoplay: true, srcObject: await kit.capture({ video: true }) });
      await tools.once(document.body.appendChild(video), "canplaythrough");
      return [events.join(" "), video.readyState, video.videoWidth, video.videoHeight];
    },
    expected: ["loadstart loadedmetadata loadeddata canplay canplaythrough", 4, 640, 480],
  },
  "the first frame is a picture": {
    run: async () => (await tools.look(await tools.play(await tools.open()))).level > 20,
    expected: true,
  },
  "a stream is endless, and cannot be sought, buffered or sped up": {
    run: async () => {
      const video = await tools.play(await tools.open());
      Object.assign(video, { playbackRate: 2, defaultPlaybackRate: 2, preload: "auto" });
      const { duration, seekable, buffered, playbackRate, defaultPlaybackRate, preload } = video;
      return [
        duration,
        seekable.length,
        buffered.length,
        playbackRate,
        defaultPlaybackRate,
        preload,
      ];
    },
    expected: [Infinity, 0, 0, 1, 1, "none"],
  },
  "time runs from zero, and cannot be set": {
    run: async () => {
      const video = await tools.play(await tools.open()), isEarly = video.currentTime < 1;
      while (video.currentTime < 0.1) await tools.look(video);
      video.currentTime = 0;
      return [
        isEarly,
        video.currentTime >= 0.1,
        video.seeking,
        video.played.length,
        video.played.start(0),
      ];
    },
    expected: [true, true, false, 1, 0],
  },
  "a change of size fires resize": {
    run: async () => {
      const track = await tools.open(), video = await tools.play(track);
      await tools.look(video);
      await Promise.all([
        tools.once(video, "resize"),
        track.applyConstraints({ width: 320, height: 180 }),
      ]);
      return [video.videoWidth, video.videoHeight];
    },
    expected: [320, 180],
  },
  "a source that is set again fires resize again": {
    run: async () => {
      const video = await tools.play(await tools.open()), { srcObject } = video;
      video.srcObject = null;
      await tools.once(video, "emptied");
      const emptied = video.videoWidth;
      video.srcObject = srcObject;
      await tools.once(video, "resize");
      return [emptied, video.videoWidth];
    },
    expected: [0, 640],
  },
  "an element ends when its track is stopped or removed": {
    run: async () => {
      const track = await tools.open(), clock = await tools.play(track);
      const videos = [await tools.play(track.clone()), await tools.play(track.clone())];
      const [stopped, emptied] = videos.map(({ srcObject }) => srcObject);
      stopped.getTracks()[0].stop();
      emptied.removeTrack(emptied.getTracks()[0]);
      for (let frames = 0; frames < 5; frames++) await tools.look(clock);
      return [[stopped.active, emptied.active], videos.map(({ ended }) => ended)];
    },
    expected: [[false, false], [true, true]],
    both: [
      [[false, false], [false, false]],
      "The stream turns inactive, but the element's `ended` stays `false`.",
    ],
  },
  "a stream has no object URL": {
    run: async () => {
      const stream = await kit.capture({ video: true });
      return await kit.outcome(() => URL.createObjectURL(stream));
    },
    expected: "TypeError",
  },
};

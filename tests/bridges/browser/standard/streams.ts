// MediaStream, with a camera's tracks in it.

export const STREAMS = {
  "a stream's id is a new UUID": {
    run: async () => {
      const ids = await kit.each([1, 2], async () => (await kit.capture({ video: true })).id);
      return [ids.every((id) => /^[-0-9a-f]{36}$/.test(id)), ids[0] === ids[1]];
    },
    expected: [true, false],
  },
  "the constructors share tracks and do not copy them": {
    run: async () => {
      const stream = await kit.capture({ video: true }), [track] = stream.getTracks();
      return [new MediaStream(), new MediaStream(stream), new MediaStream([track, track])].map((
        made,
      ) => [made.id === stream.id, made.active, made.getTracks().map((own) => own === track)]);
    },
    expected: [[false, false, []], [false, true, [true]], [false, true, [true]]],
  },
  "a stream may be made of an ended track": {
    run: async () => {
      const track = await tools.open();
      track.stop();
      const stream = new MediaStream([track]);
      return [stream.getTracks().length, stream.active];
    },
    expected: [1, false],
  },
  "getTrackById gives the track, or null": {
    run: async () => {
      const stream = await kit.capture({ video: true }), [track] = stream.getTracks();
      return [stream.getTrackById(track.id) === track, stream.getTrackById(`${track.id}!`)];
    },
    expected: [true, null],
  },
  "a stream's clone has new tracks that outlive the originals": {
    run: async () => {
      const stream = await kit.capture({ video: true, audio: true }), clone = stream.clone();
      const describe = (one) => one.getTracks().map(({ kind, label }) => [kind, label]);
      const ids = [stream, clone].flatMap((one) => [one, ...one.getTracks()]).map(({ id }) => id);
      stream.getTracks().forEach((track) => track.stop());
      const seen = await tools.look(await tools.play(clone.getVideoTracks()[0]));
      const isAlike = kit.isSame(describe(stream), describe(clone));
      return [new Set(ids).size, isAlike, stream.active, clone.active, kit.sizeOf(seen)];
    },
    expected: [6, true, false, true, "640x480"],
  },
  "addTrack and removeTrack change the set once, and fire no event": {
    run: async () => {
      const [stream, track] = [await kit.capture({ audio: true }), await tools.open()];
      const events = [];
      stream.onaddtrack = stream.onremovetrack = ({ type }) => events.push(type);
      const counts = ["addTrack", "addTrack", "removeTrack", "removeTrack"].map((name) => {
        stream[name](track);
        return stream.getTracks().length;
      });
      await tools.look(await tools.play(track));
      return [counts, events, track.readyState];
    },
    expected: [[2, 2, 1, 1], [], "live"],
  },
  "a stream is active while any of its tracks is live": {
    run: async () => {
      const stream = await kit.capture({ video: true, audio: true });
      const states = stream.getTracks().map((track) => (track.stop(), stream.active));
      stream.addTrack(await tools.open());
      return [...states, stream.active];
    },
    expected: [true, false, true],
  },
  "a MediaStreamTrackEvent carries a camera's track": {
    run: async () => {
      const track = await tools.open();
      return [
        new MediaStreamTrackEvent("addtrack", { track }).track === track,
        await kit.outcome(() => new MediaStreamTrackEvent("addtrack", {})),
      ];
    },
    expected: [true, "TypeError"],
  },
};

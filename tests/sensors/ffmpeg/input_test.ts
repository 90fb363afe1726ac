import assert from "node:assert/strict";
import { sensorBesideScript } from "../../../client/scripts/script_paths.ts";
import { CameraProvider } from "../../../mod.ts";
import { scrubbed, withoutSecrets } from "../../../platform/url_secrets.ts";
import { argumentsOf, namesFfmpegInput, parseInput } from "../../../sensors/ffmpeg/input.ts";
import { paceOf, Timeline } from "../../../sensors/ffmpeg/pacing.ts";
import { scratchFolder } from "../../support/environment.ts";

const argumentsFor = async (text) => argumentsOf(await parseInput(text));

Deno.test("a user's text is only ever the value of -f and -i", async () => {
  using folder = scratchFolder();
  const file = folder.write("-y a:b.mp4", "");
  for (
    const [text, wanted] of Object.entries({
      "ffmpeg:lavfi:testsrc=s=64x48:r=5": ["-f", "lavfi", "-i", "testsrc=s=64x48:r=5"],
      "ffmpeg:lavfi:-y -f null out": ["-f", "lavfi", "-i", "-y -f null out"],
      " FFmpeg: dshow:video=USB Camera\n": ["-f", "dshow", "-i", "video=USB Camera"],
      "ffmpeg:x11grab::0.0": ["-f", "x11grab", "-i", ":0.0"],
      "ffmpeg:h264:tcp://127.0.0.1:8": ["-f", "h264", "-i", "tcp://127.0.0.1:8"],
      "ffmpeg:concat:a.ts|b.ts": ["-i", "concat:a.ts|b.ts"],
      "HTTP://[::1]:80/A": ["-i", "http://[::1]:80/A"],
      "udp://@:5000": ["-i", "udp://@:5000"],
      [`ffmpeg:${file}`]: ["-i", `file:${file}`],
    })
  ) assert.deepEqual(await argumentsFor(text), wanted);
  assert.match((await argumentsFor("rtsp://127.0.0.1/a")).join(" "), /prefer_tcp.* -i rtsp:/);
});

Deno.test("paths are not taken for ffmpeg's, and a script's are found beside it", () => {
  for (const path of ["a.dng", "C:\\a@1.2.3.4", "file:///a.mp4", "/dev/video0", "./ffmpeg:a", 5]) {
    assert.ok(!namesFfmpegInput(path), path);
  }
  assert.equal(sensorBesideScript("/s/a.yaml", "ffmpeg:a.mp4"), "ffmpeg:/s/a.mp4");
  assert.equal(sensorBesideScript("/s/a.yaml", "a.mp4"), "/s/a.mp4");
  for (const text of ["rtsp://127.0.0.1/a", "ffmpeg:lavfi:testsrc"]) {
    assert.equal(sensorBesideScript("/s/a.yaml", text), text);
  }
});

Deno.test("a mistake is named before ffmpeg starts, and its password is not", async () => {
  for (
    const [options, why] of [
      [{ sensor: "ffmpeg:" }, /give a URL, a path or DEMUXER:INPUT/],
      [{ sensor: "ffmpeg:lavfi:" }, /what lavfi is to read/],
      [{ sensor: "ffmpeg:-" }, /standard input/],
      [{ sensor: "ffmpeg:h264:pipe:0" }, /standard input/],
      [{ sensor: "ffmpeg:-f lavfi -i testsrc" }, /no such file/],
      [{ sensor: "ffmpeg:." }, /it is a folder/],
      [{ sensor: `ffmpeg:lavfi:${"a".repeat(4000)}` }, /at most 4000/],
      [{ sensor: "rtsp://me:hunter2@127.0.0.1/a\r\nX: 1" }, /one line/],
      [{ sensor: "rtsp://me:hunter2/x@127.0.0.1/a" }, /%2F/],
      [{ sensor: "rtsp:/me:hunter2@127.0.0.1/a" }, /begins with rtsp:\/\//],
      [{ sensor: "rtsp:me:hunter2@127.0.0.1/a" }, /begins with rtsp:\/\//],
      [{ sensor: "me:hunter2@127.0.0.1/a" }, /no scheme/],
      [{ sensor: '"rtsp://me:hunter2@127.0.0.1/a"' }, /no such file/],
      [{ sensor: "http://me:hunter2@127.0.0.1/a.dng" }, /on this machine/],
      [{ sensor: ["rtsp://me:hunter2@127.0.0.1/a"] }, /a path or a file URL/],
      [{ scene: "rtsp://me:hunter2@127.0.0.1/a", hardware: false }, /a path or a file URL/],
      [{ profile: "rtsp://me:hunter2@127.0.0.1/a" }, /a path or a file URL/],
    ]
  ) {
    await assert.rejects(CameraProvider.create(options), (error) => {
      assert.equal(error.status, "ILLEGAL_ARGUMENT");
      assert.match(error.message, why);
      assert.doesNotMatch(Deno.inspect(error), /hunter2/);
      return true;
    });
  }
});

Deno.test("a URL is shown without its user, password and parameters", () => {
  for (
    const [url, shown] of Object.entries({
      "rtsp://me:p@ss w@cam:554/live": "rtsp://***@cam:554/live",
      "http://cam/a.cgi?user=me&pwd=x": "http://cam/a.cgi?***",
      "rtsp://cam/user=admin_password=x_channel=1.sdp": "rtsp://cam/***",
      "rtsp://me:12/34@cam/live": "rtsp://***",
      "http://cam/a?pwd=se@cret": "http://***",
      "ffmpeg:lavfi:movie='rtsp\\://me\\:x@cam/a'": "ffmpeg:lavfi:movie='rtsp\\://***@cam/a'",
      "udp://@:5000": "udp://@:5000",
      "ffmpeg:/clips/me@home #1.mp4": "ffmpeg:/clips/me@home #1.mp4",
      "file:///a b.mp4": "file:///a b.mp4",
      "C:\\clips\\me@home #1.mp4": "C:\\clips\\me@home #1.mp4",
    })
  ) assert.equal(withoutSecrets(url), shown);
});

Deno.test("what others say of a URL loses each form of its secrets, and keeps its sense", () => {
  const url = "rtsp://me:s%C3%A9same@cam/a?channel=1&token=t0k";
  const said = `401 for ${url} by me:sésame bWU6c8Opc2FtZQ== T0K, see http://cdn/b?sig=other`;
  assert.equal(
    scrubbed(said, url),
    "401 for rtsp://***@cam/a?*** by ***:*** ***== ***, see http://cdn/b?***",
  );
});

Deno.test("each kind of input has its pace", () => {
  const pace = (origin, target, demuxer, hasDuration = false) =>
    paceOf({ origin, target }, { demuxer, hasDuration });
  assert.deepEqual([
    pace("stored", "file:a.h264", "h264"),
    pace("network", "http://a", "mov", true),
    pace("network", "http://a", "hls"),
    pace("network", "http://a", "mpegts"),
    pace("network", "tcp://a", "h264"),
    pace("network", "udp://a", "mpegts"),
    pace("stored", "file:a.sdp", "sdp"),
    pace("device", "0", "avfoundation"),
  ], [1, 1, 1, 1.05, "untimed", Infinity, Infinity, Infinity]);
});

Deno.test("a recording keeps its times, a camera's backlog is not kept, and a splice is one frame", () => {
  const due = (pace, arrivals) => {
    const timeline = new Timeline(pace, 10);
    return arrivals.map(([seconds, nowMs]) => Math.round(timeline.dueMs(seconds, nowMs)));
  };
  const burstThenLate = [[5, 0], [5.1, 1], [5.2, 2], [5.3, 130], [5.4, 202]];
  assert.deepEqual(due(1, burstThenLate), [0, 100, 200, 300, 400]);
  assert.deepEqual(due(1.05, burstThenLate), [0, 95, 190, 286, 381]);
  assert.deepEqual(due(Infinity, burstThenLate), [0, 1, 2, 102, 202]);
  assert.deepEqual(due("untimed", burstThenLate), [0, 1, 2, 130, 202]);
  assert.deepEqual(due(1, [[5, 0], [0, 0], [900, 0], [NaN, 0]]), [0, 100, 200, 300]);
});

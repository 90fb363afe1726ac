// Network cameras on loopback: H.264 over RTSP, and MJPEG or a file over HTTP. Each can stall or end.

import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer } from "node:net";

export const [USER, PASSWORD] = ["keeper", "hunter2"];
const AUTHORISED = `Authorization: Basic ${btoa(`${USER}:${PASSWORD}`)}`;

export async function ffmpegOutput(line) {
  const args = ["-v", "error", ...line.split(" "), "-"];
  const { success, stdout } = await new Deno.Command("ffmpeg", { args, stderr: "inherit" })
    .output();
  if (!success) throw new Error(`ffmpeg ${line} failed`);
  return Buffer.from(stdout);
}

/** `answer` gets each request's text, and the means to reply and to send at a rate. */
async function serve(scheme, answer) {
  const sockets = new Set();
  const state = { connections: 0, isStalled: false, requests: [], hangUps: [] };
  const server = createServer((socket) => {
    let [pending, timer] = ["", undefined];
    state.connections++;
    sockets.add(socket.setNoDelay(true));
    state.hangUps.push(new Promise((resolve) => socket.on("close", resolve)));
    socket.on("error", () => {}).on("close", () => clearInterval(timer));
    const play = (fps, bytesOf) => {
      let sent = 0;
      const startMs = performance.now();
      timer = setInterval(() => {
        const due = (performance.now() - startMs) * fps / 1000;
        while (!state.isStalled && sent < due) socket.write(bytesOf(sent++));
      }, 5);
    };
    socket.on("data", (bytes) => {
      const texts = (pending + bytes.toString("latin1")).split("\r\n\r\n");
      pending = texts.pop();
      state.requests.push(...texts);
      for (const text of texts) answer(text, socket, play);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const host = `127.0.0.1:${server.address().port}`;
  return Object.assign(state, {
    host,
    url: (password = PASSWORD, path = "/live") => `${scheme}://${USER}:${password}@${host}${path}`,
    end: () => sockets.forEach((socket) => socket.end()),
    async [Symbol.asyncDispose]() {
      sockets.forEach((socket) => socket.destroy());
      await Promise.all([...state.hangUps, new Promise((resolve) => server.close(resolve))]);
    },
  });
}

/** A careless server, which repeats all that it was sent. */
function refusal(request) {
  const basic = /Basic (\S+)/.exec(request)?.[1] ?? "";
  return `401 No ${basic} ${atob(basic)} at ${request.split(" ")[1]}`;
}
const CHALLENGE = 'WWW-Authenticate: Basic realm="camera"';

/** 25 frames a second of a filter graph, joined between two key frames. */
export async function rtspCamera(graph) {
  const h264 = await ffmpegOutput(
    `-f lavfi -i ${graph} -frames:v 10 -pix_fmt yuv420p -c:v libx264 -preset ultrafast -threads 1 -f h264`,
  );
  // deno-lint-ignore no-control-regex
  const units = h264.toString("latin1").split(/\0{2,3}\x01/).slice(1)
    .map((unit) => Buffer.from(unit, "latin1"));
  const ofType = (...types) => units.filter((unit) => types.includes(unit[0] & 31));
  const sets = ofType(7, 8).map((unit) => unit.toString("base64"));
  const sdp = "v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=-\r\nt=0 0\r\nm=video 0 RTP/AVP 96\r\n" +
    `a=rtpmap:96 H264/90000\r\na=fmtp:96 sprop-parameter-sets=${sets}\r\na=control:video\r\n`;
  const slices = ofType(1, 5);
  function packet(count) {
    const slice = slices[(count + 4) % slices.length];
    const head = Buffer.from([36, 0, 0, 0, 0x80, 0x80 | 96, ...Array(10).fill(0)]);
    head.writeUInt16BE(12 + slice.length, 2);
    head.writeUInt16BE(count & 0xffff, 6);
    head.writeUInt32BE(count * 3600, 8);
    return Buffer.concat([head, slice]);
  }
  return await serve("rtsp", (request, socket, play) => {
    const [, method, sequence] = /([A-Z_]+) rtsp:[^]*CSeq: (\d+)/.exec(request);
    const reply = (status, headers = [], body = "") =>
      socket.write(
        [`RTSP/1.0 ${status}`, `CSeq: ${sequence}`, ...headers, "", body].join("\r\n"),
      );
    if (!request.includes(AUTHORISED)) return reply(refusal(request), [CHALLENGE]);
    if (method === "DESCRIBE") return reply("200 OK", [`Content-Length: ${sdp.length}`], sdp);
    reply("200 OK", ["Session: 1", "Transport: RTP/AVP/TCP;unicast;interleaved=0-1"]);
    if (method === "PLAY") play(25, packet);
  });
}

function serveHttp(answer) {
  return serve("http", (request, socket, play) => {
    if (request.includes(AUTHORISED)) return answer(socket, play);
    socket.end(`HTTP/1.0 ${refusal(request)}\r\n${CHALLENGE}\r\nConnection: close\r\n\r\n`);
  });
}

/** The stream says nothing of its rate. */
export async function mjpegCamera(graph, fps) {
  const jpeg = await ffmpegOutput(`-f lavfi -i ${graph} -frames:v 1 -pix_fmt yuvj420p -f mjpeg`);
  const head = `--frame\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`;
  const part = Buffer.concat([Buffer.from(head), jpeg, Buffer.from("\r\n")]);
  return await serveHttp((socket, play) => {
    socket.write(
      "HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=frame\r\n\r\n",
    );
    play(fps, () => part);
  });
}

/** All at once. */
export const httpFile = (bytes) =>
  serveHttp((socket) => {
    socket.write(`HTTP/1.0 200 OK\r\nContent-Length: ${bytes.length}\r\n\r\n`);
    socket.end(bytes);
  });

export const silentServer = () => serve("rtsp", () => {});

import assert from "node:assert/strict";
import { AVFOUNDATION, DSHOW } from "../../../sensors/ffmpeg/webcam_listings.ts";
import * as answers from "./webcam_answers.ts";

const lines = (text) => text.split("\n");
const optionsOf = (modes) => modes.map(({ options }) => options.join(" "));

Deno.test("dshow's cameras are read from its old and new listings, without microphones", () => {
  const twins = [answers.FRONT, answers.REAR]
    .map((unique) => ({ name: "USB Camera (2)", target: `video=${unique}` }));
  assert.deepEqual(DSHOW.webcamsIn(lines(answers.DSHOW_4)), twins);
  assert.deepEqual(DSHOW.webcamsIn(lines(answers.DSHOW_5)), [
    ...twins,
    { name: "Virtual Camera", target: "video=@device_sw_{860BB310}\\{2}" },
  ]);
  assert.deepEqual(DSHOW.webcamsIn(["Could not enumerate video devices (or none found)."]), []);
});

Deno.test("dshow's modes are those that ffmpeg can decode, at their top rates", () => {
  assert.deepEqual(optionsOf(DSHOW.modesIn(lines(answers.DSHOW_MODES))), [
    "-video_size 160x120 -framerate 30 -vcodec mjpeg -rtbufsize 64M",
    "-video_size 160x120 -framerate 30 -pixel_format yuyv422 -rtbufsize 64M",
    "-video_size 320x180 -framerate 7.5 -pixel_format yuyv422 -rtbufsize 64M",
    "-video_size 320x180 -framerate 30 -vcodec mjpeg -rtbufsize 64M",
  ]);
});

Deno.test("avfoundation's cameras go by name, unless ffmpeg would take the name for another", () => {
  assert.deepEqual(AVFOUNDATION.webcamsIn(lines(answers.AVFOUNDATION_DEVICES)), [
    { name: "FaceTime HD Camera", target: "FaceTime HD Camera" },
    { name: "Studio Camera Desk View", target: "Studio Camera Desk View" },
    { name: "Studio Camera", target: "2" },
    { name: "4K Capture", target: "3" },
  ]);
  assert.equal(
    optionsOf(AVFOUNDATION.modesIn(lines(answers.AVFOUNDATION_MODES)))[3],
    "-video_size 160x120 -framerate 30.000030 -pixel_format uyvy422",
  );
});

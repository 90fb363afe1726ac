// MediaPipe's full-range BlazeFace network. The package's own code needs a browser.
// Naming the manifest has Deno install the package without running any of it.

export { default as manifest } from "npm:@mediapipe/face_detection@0.4.1657300184/package.json" with { type: "json" };

export const MODEL_FILE: string = import.meta.resolve(
  "npm:@mediapipe/face_detection@0.4.1657300184/face_detection_full_range.tflite",
);

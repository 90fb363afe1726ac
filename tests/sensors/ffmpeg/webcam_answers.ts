// What ffmpeg prints about webcams, in the formats of its libavdevice/avfoundation.m and dshow.c.
// The devices are made up.

export const FRONT = String
  .raw`@device_pnp_\\?\usb#vid_1234&pid_0001&mi_00#6&1&0&0000#{65e8773d}\global`;
export const REAR = FRONT.replace("6&1", "6&2");

export const DSHOW_4 = `DirectShow video devices (some may be both video and audio devices)
 "USB Camera (2)"
    Alternative name "${FRONT}"
 "USB Camera (2)"
    Alternative name "${REAR}"
DirectShow audio devices
 "Microphone (USB Camera)"
    Alternative name "@device_cm_{33D9A762}\\wave_{1}"`;

export const DSHOW_5 = `"USB Camera (2)" (video)
  Alternative name "${FRONT}"
"USB Camera (2)" (audio, video)
  Alternative name "${REAR}"
"Virtual Camera" (none)
  Alternative name "@device_sw_{860BB310}\\{2}"
"Microphone (USB Camera)" (audio)
  Alternative name "@device_cm_{33D9A762}\\wave_{1}"`;

export const DSHOW_MODES = `DirectShow video device options (from video devices)
 Pin "Capture" (alternative pin name "0")
  vcodec=mjpeg  min s=160x120 fps=5 max s=160x120 fps=30
  pixel_format=yuyv422  min s=160x120 fps=5 max s=160x120 fps=30
  pixel_format=yuyv422  min s=320x180 fps=5 max s=320x180 fps=7.5 (tv, bt470bg/bt709/unknown, topleft)
  vcodec=mjpeg  min s=320x180 fps=5 max s=320x180 fps=30 (pc, bt470bg/bt709/unknown, center)
  unknown compression type 0x35363248  min s=640x480 fps=5 max s=640x480 fps=30`;

export const AVFOUNDATION_DEVICES = `AVFoundation video devices:
[0] FaceTime HD Camera
[1] Studio Camera Desk View  [uid:0x1] [serial:7]
[2] Studio Camera  [uid:0x2]
[3] 4K Capture
[4] Capture screen 0
AVFoundation audio devices:
[0] Built-in Microphone`;

export const AVFOUNDATION_MODES = `Selected video size (1x1) is not supported by the device.
Supported modes:
  320x180@[15.000000 30.000030]fps
  180x320@[15.000000 30.000030]fps
  260x260@[15.000000 30.000030]fps
  160x120@[1.000000 30.000030]fps`;

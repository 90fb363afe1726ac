// deno run -A examples/first_photo.ts

import { Camera } from "../mod.ts";

await using camera = await Camera.open();
const photo = await camera.takePhoto();
await photo.save("photo.jpg");
console.log(`${photo.width}x${photo.height} at ISO ${photo.iso}`);

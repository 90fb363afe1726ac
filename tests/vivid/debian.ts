// What the guest needs from Debian: programs, which are installed, and a kernel with v4l2loopback built
// for it, which is only unpacked.

import { join } from "node:path";
import { exists } from "../support/environment.ts";

const PACKAGES = "qemu-system-x86 busybox-static libv4l-0 ffmpeg gcc make libelf1";
const APT = `${Deno.uid() === 0 ? "" : "sudo "}env DEBIAN_FRONTEND=noninteractive apt-get -qq`;
const STEP_LIMIT_S = 600;
const CACHE = join(
  Deno.env.get("XDG_CACHE_HOME") ?? join(Deno.env.get("HOME"), ".cache"),
  "camhal-vivid",
);

export async function shell(script, options = {}) {
  const { code, stdout } = await new Deno.Command("timeout", {
    args: ["--foreground", STEP_LIMIT_S, "sh", "-ec", script],
    stdin: "inherit",
    stderr: "inherit",
    ...options,
  }).output();
  if (code !== 0) {
    throw new Error(`this ${code === 124 ? `took over ${STEP_LIMIT_S} s` : "failed"}: ${script}`);
  }
  return new TextDecoder().decode(stdout).trim();
}

/** The headers find one another by absolute paths, so their Makefile is passed over. */
const BUILD = `
  needs() { apt-cache depends "$1" | awk -v start="$2" '$1 == "Depends:" && $2 ~ start { print $2 }'; }
  image=$(needs linux-image-amd64 ^linux-image)
  release=\${image#linux-image-}
  apt-get -qq -o APT::Sandbox::User=root download "$image" v4l2loopback-dkms \\
    "linux-headers-$release" $(needs "linux-headers-$release" '^linux-(headers|kbuild)')
  dpkg --fsys-tarfile "$image"_*.deb | tar -x --wildcards --no-anchored \\
    'vmlinuz*' 'kernel/drivers/media' 'kernel/drivers/virtio' 'kernel/fs' 'kernel/net/9p' &
  kernel=$!
  mkdir build
  for package in linux-headers*.deb linux-kbuild*.deb v4l2loopback*.deb; do dpkg -x "$package" build; done
  source=$(echo "$PWD"/build/usr/src/v4l2loopback-*)
  cd "build/usr/src/linux-headers-$release"
  make -s -f "$(echo "$PWD"/../linux-headers-*-common)/Makefile" M="$source" CONFIG_DEBUG_INFO_BTF_MODULES= modules >&2
  cd ../../../..
  wait $kernel
  mv "$source/v4l2loopback.ko" .
  rm -r build ./*.deb`;

/** Gives the folder that has the kernel and its modules. */
export async function install() {
  const folder = join(CACHE, "kernel");
  const isInstalled = await shell(`dpkg -s ${PACKAGES} >/dev/null 2>&1 || echo no`) === "";
  if (isInstalled && exists(folder)) return folder;
  await shell(`${APT} update`);
  if (!isInstalled) await shell(`${APT} install -y --no-install-recommends ${PACKAGES}`);
  if (exists(folder)) return folder;
  Deno.mkdirSync(CACHE, { recursive: true });
  const part = Deno.makeTempDirSync({ dir: CACHE });
  try {
    await shell(BUILD, { cwd: part });
    if (!exists(folder)) Deno.renameSync(part, folder);
  } finally {
    if (exists(part)) Deno.removeSync(part, { recursive: true });
  }
  return folder;
}

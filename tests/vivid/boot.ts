// `deno task test:v4l2`: boots Debian's kernel under QEMU with its vivid test driver, and runs
// in_guest.ts there on the host's own files. It installs what it lacks, so it needs Debian and root or sudo.

import { basename, join } from "node:path";
import { readdirSync } from "node:fs";
import { exists, ROOT, scratchFolder } from "../support/environment.ts";

const PACKAGES = ["qemu-system-x86", "busybox-static", "libv4l-0"];
const MODULES = { virtio_pci: "", "9pnet_virtio": "", "9p": "", vivid: "n_devs=2 multiplanar=1,2" };
const GUEST_TESTS = "tests/vivid/in_guest.ts";
const LIMIT_MS = 8 * 60_000;
const CACHE = join(
  Deno.env.get("XDG_CACHE_HOME") ?? join(Deno.env.get("HOME"), ".cache"),
  "camhal-vivid",
);

async function shell(script, cwd = ROOT) {
  const { success, stdout } = await new Deno.Command("sh", {
    args: ["-ec", script],
    cwd,
    stderr: "inherit",
  }).output();
  if (!success) throw new Error(`this failed: ${script}`);
  return new TextDecoder().decode(stdout).trim();
}

async function install() {
  const apt = `${Deno.uid() === 0 ? "" : "sudo "}env DEBIAN_FRONTEND=noninteractive apt-get -qq`;
  await shell(
    `dpkg -s ${
      PACKAGES.join(" ")
    } >/dev/null 2>&1 || { ${apt} update; ${apt} install -y --no-install-recommends ${
      PACKAGES.join(" ")
    }; }`,
  );
  if (exists(CACHE)) return;
  Deno.mkdirSync(`${CACHE}.part`, { recursive: true });
  await shell(
    `${apt} update
    rm -rf ./*
    apt-get -qq download $(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2 }')
    dpkg -x ./*.deb . && rm ./*.deb`,
    `${CACHE}.part`,
  );
  Deno.renameSync(`${CACHE}.part`, CACHE);
}

/** Copies the modules into `folder`, and gives their names with each after those that it needs. */
async function stageModules(files, folder) {
  const order = [];
  async function stage(name) {
    const file = files.find((file) =>
      basename(file).replaceAll("-", "_").replace(/\.xz$/, "") === `${name.replaceAll("-", "_")}.ko`
    );
    // One that is not there is built in.
    if (file === undefined || order.includes(name)) return;
    await shell(`busybox ${file.endsWith(".xz") ? "xzcat" : "cat"} '${file}' > ${name}.ko`, folder);
    const [, needs] = new TextDecoder("latin1").decode(
      Deno.readFileSync(join(folder, `${name}.ko`)),
    ).match(/\0depends=([^\0]*)/);
    for (const need of needs.split(",").filter(Boolean)) await stage(need);
    order.push(name);
  }
  for (const name of Object.keys(MODULES)) await stage(name);
  return order;
}

await install();
using scratch = scratchFolder();
const files = readdirSync(CACHE, { recursive: true }).map((file) => join(CACHE, file));
const deno = `'${Deno.execPath()}'`;
// The guest cannot write Deno's cache, and would be slow to fill one of its own.
const { denoDir } = JSON.parse(
  await shell(
    `${deno} cache -q --no-check ${GUEST_TESTS} imaging/workers/worker.ts sensors/live/device_worker.ts; ${deno} info --json`,
  ),
);
const root = scratch.path("root");
Deno.mkdirSync(root);
const modules = await stageModules(files, root);
scratch.write(
  "root/init",
  `#!/busybox sh
/busybox mkdir /bin /host
/busybox --install -s /bin
${modules.map((name) => `insmod /${name}.ko ${MODULES[name] ?? ""}`).join("\n")}
mount -t 9p -o ro,trans=virtio,cache=loose,msize=512000 host /host
mount -t devtmpfs dev /host/dev
mount -t proc proc /host/proc
mount -t sysfs sys /host/sys
mkdir /host/dev/shm
chroot /host /bin/sh -c "cd '${ROOT}' && NO_COLOR=1 TMPDIR=/dev/shm DENO_NO_UPDATE_CHECK=1 DENO_DIR='${denoDir}' ${deno} test -A --no-check --cached-only ${GUEST_TESTS} ${
    Deno.args.join(" ")
  }"
echo "exit status $?"
poweroff -f
`,
);
await shell(
  `cp "$(command -v busybox)" . && chmod +x init && find . | busybox cpio -o -H newc > ../initrd 2>/dev/null`,
  root,
);

const qemu = new Deno.Command("qemu-system-x86_64", {
  args: [
    ..."-nic none -cpu max -smp 2 -m 2048 -display none -monitor none -serial stdio -no-reboot"
      .split(" "),
    ...[
      "-kernel",
      files.find((file) => basename(file).startsWith("vmlinuz")),
      "-initrd",
      scratch.path("initrd"),
    ],
    ...["-append", "console=ttyS0 loglevel=1 panic=-1 mitigations=off"],
    ...["-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"],
  ],
  stdin: "null",
  stdout: "piped",
  signal: AbortSignal.timeout(LIMIT_MS),
}).spawn();
let output = "";
for await (const text of qemu.stdout.pipeThrough(new TextDecoderStream())) {
  output += text;
  Deno.stdout.writeSync(new TextEncoder().encode(text.replaceAll("\r", "")));
}
Deno.exitCode = output.includes("exit status 0") ? 0 : 1;

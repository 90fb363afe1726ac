// `deno task test:v4l2 [vivid] [loopback] [--filter TEXT]`: boots Debian's kernel under QEMU, and runs
// the `*_in_guest.ts` files there on the host's own files. It needs Debian, and root or sudo.

import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { ROOT, scratchFolder } from "../support/environment.ts";
import { install, shell } from "./debian.ts";

/** Each has a guest of its own, and these modules with their parameters. */
const SUITES = {
  // Each device has a capture node, an output, and a metadata node.
  vivid: { vivid: "n_devs=2 multiplanar=1,2 node_types=0x20101,0x20101" },
  loopback: {
    vivid: "n_devs=1 node_types=0x1",
    v4l2loopback: "devices=2 video_nr=20,21 exclusive_caps=0,1 max_buffers=8",
  },
};
const HOST_FILES = { virtio_pci: "", "9pnet_virtio": "", "9p": "" };
const PROGRAMS = "cli/main.ts imaging/workers/worker.ts sensors/live/device_worker.ts";
/**
 * The guest's clock counts its instructions, at one a nanosecond. So a busy host slows its time as much
 * as its work. Only while it is idle does it keep the host's time.
 */
const MACHINE =
  "-icount shift=0 -smp 1 -cpu max -m 2048 -nic none -display none -monitor none -serial stdio -no-reboot";
/** QEMU translates all code anew at each address that it lies at, so V8 is to make and move little. */
const V8_FLAGS = "--no-short-builtin-calls,--no-sparkplug,--no-maglev";
/** Of the guest's time, for a hang outside any test. Each test has its own, in time_limit.ts. */
const SUITE_LIMIT_S = 120;
/** A guest sends this in each of its seconds, so silence means that it has stopped, and is not just slow. */
const PULSE = "\x01";
const SILENCE_LIMIT_MS = 5 * 60_000;

/** Copies the modules into `folder`, and gives their names with each after those that it needs. */
async function stageModules(names, folder) {
  const order = [];
  async function stage(name) {
    const file = files.find((file) =>
      basename(file).replaceAll("-", "_").replace(/\.xz$/, "") === `${name.replaceAll("-", "_")}.ko`
    );
    // One that is not there is built in.
    if (file === undefined || order.includes(name)) return;
    await shell(`busybox ${file.endsWith(".xz") ? "xzcat" : "cat"} '${file}' > ${name}.ko`, {
      cwd: folder,
    });
    const [, needs] = new TextDecoder("latin1").decode(
      Deno.readFileSync(join(folder, `${name}.ko`)),
    ).match(/\0depends=([^\0]*)/);
    for (const need of needs.split(",").filter(Boolean)) await stage(need);
    order.push(name);
  }
  for (const name of names) await stage(name);
  return order;
}

/** Shows what a guest prints, a line at a time, and gives all of it. */
async function follow(suite, qemu) {
  const stop = () => {
    console.error(
      `The ${suite} guest gave no sign of life for ${SILENCE_LIMIT_MS / 1000} s, and was stopped`,
    );
    qemu.kill("SIGKILL");
  };
  const watchdog = setTimeout(stop, SILENCE_LIMIT_MS);
  let [output, partLine] = ["", ""];
  for await (const text of qemu.stdout.pipeThrough(new TextDecoderStream())) {
    watchdog.refresh();
    output += text;
    const lines = (partLine + text.replaceAll(PULSE, "")).split(/\r*\n/);
    partLine = lines.pop();
    // A test's name is printed when it starts, and over again when it ends.
    for (const line of lines) console.log(line.split("\r").at(-1));
  }
  clearTimeout(watchdog);
  if (!output.includes("exit status")) {
    console.error(`The ${suite} guest ended early, at: ${partLine}`);
  }
  return output;
}

const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;
const fileOf = (suite) => `tests/vivid/${suite}_in_guest.ts`;

/** Deno reads its cache only if it can write it too, and without one parses every module in every thread. */
async function fillDenoCache(folder, suites) {
  const deno = quoted(Deno.execPath());
  const fill = `${deno} cache -q --no-check ${suites.map(fileOf).join(" ")} ${PROGRAMS}`;
  const { denoDir } = JSON.parse(await shell(`${fill}; ${deno} info --json`, { cwd: ROOT }));
  Deno.mkdirSync(folder);
  for (const name of ["npm", "gen"]) Deno.symlinkSync(join(denoDir, name), join(folder, name));
  await shell(fill, { cwd: ROOT, env: { DENO_DIR: folder } });
}

async function boot(suite, flags, denoCache) {
  using scratch = scratchFolder();
  const root = scratch.path("root");
  Deno.mkdirSync(root);
  const parameters = { ...HOST_FILES, ...SUITES[suite] };
  const modules = await stageModules(Object.keys(parameters), root);
  const test = [
    Deno.execPath(),
    "test",
    "-A",
    "--no-check",
    "--cached-only",
    fileOf(suite),
    ...flags,
  ];
  scratch.write(
    "root/init",
    `#!/busybox sh
/busybox mkdir /bin /host
/busybox --install -s /bin
${modules.map((name) => `insmod /${name}.ko ${parameters[name] ?? ""}`).join("\n")}
mount -t 9p -o ro,trans=virtio,cache=loose,msize=512000 host /host
mount -t devtmpfs dev /dev
mount -t devtmpfs dev /host/dev
mount -t proc proc /host/proc
mount -t sysfs sys /host/sys
mkdir /host/dev/shm
mount -t tmpfs shm /host/dev/shm
cp -a ${quoted(`/host${denoCache}`)} /host/dev/shm/deno
export NO_COLOR=1 TMPDIR=/dev/shm PATH=/usr/bin:/bin
export DENO_NO_UPDATE_CHECK=1 DENO_DIR=/dev/shm/deno DENO_V8_FLAGS=${V8_FLAGS}
while sleep 1; do printf '${PULSE}'; done &
timeout -s KILL ${SUITE_LIMIT_S} chroot /host /usr/bin/env -C ${
      [ROOT, ...test].map(quoted).join(" ")
    }
status=$?
[ $status = 137 ] && echo "The ${suite} tests were killed: they have ${SUITE_LIMIT_S} s"
echo "exit status $status"
poweroff -f
`,
  );
  await shell(
    `cp "$(command -v busybox)" . && chmod +x init && find . | busybox cpio -o -H newc > ../initrd 2>/dev/null`,
    { cwd: root },
  );
  const qemu = new Deno.Command("qemu-system-x86_64", {
    args: [
      ...MACHINE.split(" "),
      ...["-kernel", files.find((file) => basename(file).startsWith("vmlinuz"))],
      ...["-initrd", scratch.path("initrd")],
      ...[
        "-append",
        "console=ttyS0 loglevel=1 panic=-1 mitigations=off cryptomgr.notests norandmaps",
      ],
      ...["-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"],
    ],
    stdin: "null",
    stdout: "piped",
  }).spawn();
  return await follow(suite, qemu);
}

const isSuite = (name, at) => Object.hasOwn(SUITES, name) && Deno.args[at - 1] !== "--filter";
const named = Deno.args.filter(isSuite);
const suites = named.length > 0 ? named : Object.keys(SUITES);
const flags = Deno.args.filter((name, at) => !isSuite(name, at));

const kernel = await install();
const files = readdirSync(kernel, { recursive: true }).map((file) => join(kernel, file));
using scratch = scratchFolder();
await fillDenoCache(scratch.path("deno"), suites);
const outputs = await Promise.all(suites.map((suite) => boot(suite, flags, scratch.path("deno"))));
const hasRunAny = outputs.some((output) =>
  /^(ok|FAILED) \| (?!0 passed \| 0 failed)/m.test(output)
);
if (!hasRunAny) console.error("No test ran");
Deno.exitCode = hasRunAny && outputs.every((output) => output.includes("exit status 0")) ? 0 : 1;

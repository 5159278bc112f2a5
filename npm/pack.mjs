// Packs the npm tarballs. It publishes nothing.
//
//   node npm/pack.mjs OUT launcher              the package that users install
//   node npm/pack.mjs OUT PLATFORM BINARY       the binary for one platform, such as linux-x64
import { execSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const NAME = "@tscheck/cli";
const PLATFORMS = ["darwin-arm64", "darwin-x64", "linux-arm64", "linux-x64", "win32-x64"];

/** @type {(file: string, key: string) => string | undefined} */
const cargoField = (file, key) =>
  fs.readFileSync(join(ROOT, file), "utf8").match(new RegExp(`^${key} = "(.*)"`, "m"))?.[1];

const version = cargoField("Cargo.toml", "version");
// A release made on GitHub names its repository, which npm's provenance requires.
const { GITHUB_REPOSITORY } = process.env;
const shared = {
  version,
  license: cargoField("Cargo.toml", "license"),
  repository: GITHUB_REPOSITORY && `github:${GITHUB_REPOSITORY}`,
};

/** @type {(folder: string, command: string) => string} */
const npm = (folder, command) =>
  execSync(`npm ${command} --ignore-scripts --loglevel=error`, { cwd: folder, encoding: "utf8" });

/** @param {string} folder */
function launcher(folder) {
  // Bundling gives users exactly the locked versions, in one folder, whatever their package manager hoists.
  for (const file of ["package.json", "package-lock.json"])
    fs.copyFileSync(join(ROOT, "support", file), join(folder, file));
  npm(folder, "ci --no-audit --no-fund --prefer-offline");
  const { dependencies } = JSON.parse(fs.readFileSync(join(folder, "package.json"), "utf8"));
  fs.copyFileSync(join(ROOT, "npm", "launcher.js"), join(folder, "launcher.js"));
  fs.copyFileSync(join(ROOT, "README.md"), join(folder, "README.md"));
  return {
    name: NAME,
    description: cargoField("cli/Cargo.toml", "description"),
    bin: { tscheck: "launcher.js" },
    engines: { node: ">=20" },
    dependencies,
    bundleDependencies: Object.keys(dependencies),
    optionalDependencies: Object.fromEntries(PLATFORMS.map((platform) => [`${NAME}-${platform}`, version])),
  };
}

/** @type {(folder: string, platform: string, binary: string) => object} */
function platformPackage(folder, platform, binary) {
  const [os, cpu] = platform.split("-");
  const copy = join(folder, os === "win32" ? "tscheck.exe" : "tscheck");
  fs.copyFileSync(binary, copy);
  fs.chmodSync(copy, 0o755);
  const libc = os === "linux" ? ["glibc"] : undefined;
  return {
    name: `${NAME}-${platform}`,
    description: `The tscheck binary for ${platform}`,
    os: [os],
    cpu: [cpu],
    libc,
    preferUnplugged: true,
  };
}

const [out, what, binary] = process.argv.slice(2);
if (what !== "launcher" && !(PLATFORMS.includes(what) && binary)) {
  console.error(`usage: node npm/pack.mjs OUT launcher, or OUT PLATFORM BINARY\nplatforms: ${PLATFORMS.join(", ")}`);
  process.exit(2);
}
const folder = fs.mkdtempSync(join(tmpdir(), "pack-"));
try {
  const manifest = what === "launcher" ? launcher(folder) : platformPackage(folder, what, binary);
  fs.writeFileSync(join(folder, "package.json"), JSON.stringify({ ...manifest, ...shared }, null, 2));
  fs.copyFileSync(join(ROOT, "LICENSE"), join(folder, "LICENSE"));
  const tarball = npm(folder, "pack").trim();
  fs.mkdirSync(out, { recursive: true });
  fs.copyFileSync(join(folder, tarball), join(out, tarball));
  console.log(resolve(out, tarball));
} finally {
  fs.rmSync(folder, { recursive: true });
}

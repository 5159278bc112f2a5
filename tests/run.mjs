// Runs every JavaScript test in the repository. Node 20 takes folders and later versions take patterns, so this
// names the files.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";

const files = ["tests", "corpus", "npm"]
  .filter((folder) => existsSync(folder))
  .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((file) => join(folder, file)))
  .filter((file) => file.endsWith(".test.mjs") && !file.includes("node_modules"));

// Node would leave one core free, which on a small machine is half of it.
const flags = ["--test", `--test-concurrency=${availableParallelism()}`];
if (files.length > 0)
  process.exitCode = spawnSync(process.execPath, [...flags, ...files], { stdio: "inherit" }).status ?? 1;

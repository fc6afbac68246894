// Runs trace.py in Pyodide, with the same paths as in the browser. Arguments: runtime, app and output folders.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { pathToFileURL } from "node:url";

const [runtime, app, output] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(runtime, "pyodide", "pyodide.mjs")));

globalThis.XMLHttpRequest = class {}; // Panel imports the name; nothing calls it here.
const emptyZip = join(output, "empty.zip");
writeFileSync(emptyZip, Buffer.concat([Buffer.from("PK\x05\x06"), Buffer.alloc(18)]));

try {
  const pyodide = await loadPyodide({
    indexURL: join(runtime, "pyodide") + sep,
    stdLibURL: emptyZip,
    env: { PYTHONOPTIMIZE: "2", PYTHONPATH: "/app" },
    fsInit(FS, { sitePackages }) {
      const library = sitePackages.replace("/site-packages", "");
      for (const [point, root] of [[library, join(runtime, library)], ["/app", app], ["/output", output]]) {
        FS.mkdirTree(point);
        FS.mount(FS.filesystems.NODEFS, { root }, point);
      }
    },
  });
  rmSync(emptyZip);
  await pyodide.runPythonAsync(readFileSync(new URL("trace.py", import.meta.url), "utf8"));
} catch (error) {
  console.error(error.message ?? error);
  process.exit(1);
}
process.exit(0);

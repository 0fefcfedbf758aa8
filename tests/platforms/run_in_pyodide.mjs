// Runs cells on a built site's Python, with JupyterLite's kernel, and prints each cell's error and output as JSON.
// Usage: node run_in_pyodide.mjs SITE CELLS.json
import { readFileSync, readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";

const [site, cellsFile] = process.argv.slice(2);
const runtime = `${site}/labs/static/pyodide/`;
const wheels = `${site}/labs/extensions/@jupyterlite/pyodide-kernel-extension/static/pypi/`;

// A browser's worker has this class, with which prpsp downloads a library on demand.
globalThis.XMLHttpRequest = class {
  open(method, path) { this.path = path; }
  send() { [this.status, this.response] = [200, new Uint8Array(readFileSync(this.path)).buffer]; }
};

const { loadPyodide } = await import(pathToFileURL(`${runtime}pyodide.mjs`));
const pyodide = await loadPyodide({ indexURL: runtime, stdout: console.error });
await pyodide.loadPackage(["micropip", "ipython", "comm"]);
for (const name of readdirSync(wheels).filter((name) => /^(pyodide_kernel|ipykernel|piplite)-/.test(name))) {
  pyodide.unpackArchive(new Uint8Array(readFileSync(wheels + name)), "wheel");
}
const run = pyodide.runPython(`
import json, time
import pyodide_kernel as lite

shown = []
lite.stdout_stream.publish_stream_callback = lite.stderr_stream.publish_stream_callback = (
    lambda name, text: shown.append(f"[warning] {text}" if name == "stderr" else text)
)
shell, kernel = lite.ipython_shell, lite.kernel_instance
shell.display_pub.display_data_callback = lambda data, *_: shown.append(data.get("text/plain", ""))
shell.displayhook.publish_execution_result = lambda count, data, *_: shown.append(data.get("text/plain", ""))
shell.send_comm = lambda *_: None


async def run(number, code):
    shown.clear()
    kernel._parent_header = {"header": {"msg_id": str(number)}, "content": {"code": code}}
    began = time.perf_counter()
    result = await kernel.run(code)
    error = "".join(result.get("traceback", []))
    return json.dumps({"error": error, "output": "".join(shown), "seconds": time.perf_counter() - began})


run`);
for (const [number, code] of JSON.parse(readFileSync(cellsFile, "utf8")).entries()) {
  process.stdout.write(`${await run(number, code)}\n`);
}

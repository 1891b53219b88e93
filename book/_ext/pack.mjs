// Pack a folder of wheels into one archive for the pages: node pack.mjs WHEELS ARCHIVE
//
// A browser would compile NumPy and SymPy again on every page, which takes longer than all the
// rest of starting. Only the pages' own Python can compile for them, so it is run here, once.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadPyodide } from "pyodide";

// Node would print the line that threw, and Pyodide's is a megabyte long.
process.on("uncaughtException", (error) => {
  console.error(error.message);
  process.exit(1);
});

const [wheels, archive] = process.argv.slice(2);
const python = await loadPyodide();
for (const name of readdirSync(wheels)) {
  const wheel = new Uint8Array(readFileSync(join(wheels, name)));
  python.unpackArchive(wheel, "zip", { extractDir: "/libraries" });
}
python.runPython(`
import py_compile, sys, zipfile
from pathlib import Path

home = Path("/libraries")
sys.path.insert(0, str(home))
sys.dont_write_bytecode = True
import numpy.random, sympy
sympy.simplify(sympy.exp(sympy.Symbol("x")) + 1)  # which imports more

for module in list(sys.modules.values()):
    file = Path(getattr(module, "__file__", None) or "")
    if file.is_relative_to(home) and file.suffix == ".py":
        mode = py_compile.PycInvalidationMode.UNCHECKED_HASH  # unpacking changes the dates
        py_compile.compile(file, invalidation_mode=mode, doraise=True)

with zipfile.ZipFile("/archive.zip", "w") as packed:
    for path in sorted(home.rglob("*")):
        if path.is_file() and "tests" not in path.parts and path.suffix != ".pyi":
            entry = zipfile.ZipInfo(path.relative_to(home).as_posix())
            packed.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
`);
writeFileSync(archive, python.FS.readFile("/archive.zip"));

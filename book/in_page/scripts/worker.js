// Python, in a thread of its own. It is sent a notebook's cells and the one to run.
/* global PYTHON, BYTES */ // the build gives the folder of the runtime, and its size

const HOME = "/home/pyodide";
const folder = new URL(`${PYTHON}/`, import.meta.url).href;
const edition = new URL(import.meta.url).search;

// Pyodide reports no progress, so count the bytes of everything that it and we fetch.
const plainFetch = fetch;
let received = 0;

async function count(response) {
  const reader = response.body.getReader();
  for (let piece; !(piece = await reader.read()).done; ) {
    received += piece.value.length;
    postMessage({ type: "loading", received: Math.min(received, BYTES), total: BYTES });
  }
}

// Pyodide would log a failed download, and then wait for ever.
const fail = (error) => postMessage({ type: "failed", text: error.message ?? String(error) });

async function countedFetch(address, options) {
  try {
    const response = await plainFetch(address, options);
    if (!response.ok) throw new Error(`${response.url} gave the status ${response.status}.`);
    count(response.clone()).catch(fail);
    return response;
  } catch (error) {
    fail(error);
    throw error;
  }
}

async function start() {
  self.fetch = countedFetch;
  const archives = [`${folder}libraries.zip`, new URL(`book.zip${edition}`, import.meta.url)];
  const { loadPyodide } = await import(`${folder}pyodide.mjs`);
  const [python, libraries, book] = await Promise.all([
    loadPyodide({ indexURL: folder, env: { HOME, NETLDP_QUIET: "1" } }),
    ...archives.map(async (address) => (await fetch(address)).arrayBuffer()),
  ]);
  self.fetch = plainFetch;
  python.runPython("import sys; sys.path.insert(0, '/libraries')");
  python.unpackArchive(libraries, "zip", { extractDir: "/libraries" });
  python.unpackArchive(book, "zip", { extractDir: HOME });
  return python.runPython("from in_page.session import Session; Session().answer");
}

const started = start();

onmessage = async ({ data }) => {
  try {
    const answer = await started;
    postMessage({ type: "running" });
    const emit = (output) => postMessage({ type: "output", output: JSON.parse(output) });
    postMessage({ type: "done", used: JSON.parse(answer(JSON.stringify(data), emit)) });
  } catch (error) {
    fail(error);
  }
};

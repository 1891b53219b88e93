// The page's side of the worker. Runs take turns, and the first of them starts Python.
import { asset } from "./site.js";

let worker = null;
const queue = []; // its first run is under way

function begin() {
  if (!worker) {
    worker = new Worker(asset("worker.js"), { type: "module" });
    worker.onmessage = ({ data }) => receive(data);
    worker.onerror = () => receive({ type: "failed", text: "Its files could not be loaded." });
    queue[0].listen({ type: "loading" });
  }
  worker.postMessage(queue[0].request);
}

function receive(message) {
  if (message.type === "failed") return abandon(message);
  const current = message.type === "done" ? queue.shift() : queue[0];
  current?.listen(message);
  if (message.type === "done" && queue.length) begin();
}

// A loop in Python cannot be interrupted from here, so the whole worker goes.
function abandon(message) {
  worker.onmessage = worker.onerror = null;
  worker.terminate();
  worker = null;
  for (const run of queue.splice(0)) run.listen(message);
}

/** Run a cell. The last message that `listen` gets is "done", "failed" or "stopped". */
export function run(cells, id, listen) {
  queue.push({ request: { cells, id }, listen });
  if (queue.length === 1) begin();
  else listen({ type: "waiting" });
}

export function stop() {
  if (worker) abandon({ type: "stopped" });
}

// A worker whose death is noticed, however it dies.

/** `onDeath` is called once, with "network" or "crash", unless `stop()` came first. */
export function watchedWorker(file, onMessage, onDeath) {
  const worker = new Worker(new URL(file, import.meta.url), { type: "module" });
  let stopped = false;
  const stop = () => {
    stopped = true;
    worker.terminate();
  };
  const die = (cause) => {
    if (stopped) return;
    stop();
    onDeath(cause);
  };
  // An error without a message means that the script itself could not be fetched.
  worker.onerror = (event) => die(event.message ? "crash" : "network");
  worker.onmessage = ({ data }) => {
    if (stopped) return;
    if (data.type === "alive") navigator.locks.request(data.lock, () => die("crash"));
    else if (data.type === "failed") die(data.cause);
    else onMessage(data);
  };
  return { post: (message, transfer) => worker.postMessage(message, transfer), stop };
}

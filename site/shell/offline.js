// Keeps the app on the device, and tells when a new release has arrived.
import { onLocal, send } from "./surface.js";

function container() {
  try {
    return navigator.serviceWorker; // missing without https
  } catch {
    return undefined; // forbidden where storage is
  }
}

// Listening starts at once: the browser may install a new release while this one is still loading.
let controlled = Boolean(container()?.controller);
container()?.addEventListener("controllerchange", () => {
  send(controlled ? "notices.updated" : "workbench.offline_ready");
  controlled = true;
});

/** Call once the app is up, so that these downloads do not hold up its start. */
export function keepOffline() {
  if (controlled) send("workbench.offline_ready");
  // A failure here only means that the footer goes on saying nothing of offline use.
  const install = () => container()?.register("service-worker.js").then((found) => found.update()).catch(() => {});
  window.ononline = install;
  install();
}

onLocal("reload", () => location.reload());

// Installs the service worker once the app is up, so that its downloads do not hold up the start.
import { onLocal, send } from "./surface.js";

let registered = false;

export async function keepOffline() {
  if (registered) return;
  registered = true;
  try {
    const { serviceWorker } = navigator;
    let controlled = Boolean(serviceWorker.controller);
    serviceWorker.addEventListener("controllerchange", () => {
      send(controlled ? "notices.updated" : "workbench.offline_ready");
      controlled = true;
    });
    if (controlled) send("workbench.offline_ready");
    const install = () => serviceWorker.register("service-worker.js").then((found) => found.update());
    addEventListener("online", () => install().catch(() => {}));
    await install();
  } catch {
    // No network, no https, or storage is forbidden. The footer goes on saying nothing of offline use.
  }
}

onLocal("reload", () => location.reload());

// Light, dark, or as the system has it. A canvas cannot follow CSS, so charts listen for `themechange`.

import { thisBrowser } from "./storage.js";

export function installTheme(menu) {
  const announce = () => window.dispatchEvent(new Event("themechange"));
  menu.value = document.documentElement.dataset.theme = thisBrowser.get("theme") ?? "system";
  menu.addEventListener("change", () => {
    thisBrowser.set("theme", menu.value);
    document.documentElement.dataset.theme = menu.value;
    announce();
  });
  for (const query of ["(prefers-color-scheme: dark)", "print"])
    matchMedia(query).addEventListener("change", announce);
}

// A place to drop a file, or to choose one by mouse or keyboard.

import { element } from "../dom.js";

export function filePicker({ label, formats, onFile }) {
  const input = element("input.unseen", { type: "file", "aria-label": label });
  const error = element("p.error", { role: "alert" });
  const zone = element("label.drop", input, element("strong", label), element("span", formats));

  function take(files) {
    error.textContent = files.length > 1 ? "Drop one file at a time." : "";
    if (files.length === 1) onFile(files[0]);
  }

  input.addEventListener("change", () => {
    take([...input.files]);
    input.value = ""; // so that the same file can be chosen again after an edit
  });
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    take([...event.dataTransfer.files]);
  });
  return element("div", zone, error);
}

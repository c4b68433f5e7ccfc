// Choosing files, and the list that says what each is for.

import { button, byId, element, offer } from "./dom";
import type { Given, Item, Role } from "./protocol";

const ROLES: [Role, string][] = [
  ["data", "Measurements"],
  ["samples", "Sample sheet"],
  ["aliases", "Gene names"],
  ["sets", "Gene sets"],
  ["like", "Results to learn a clock from"],
  ["unused", "Not used by itself"],
];

const isHidden = ({ path }: Given): boolean => /(^|\/)(\.|~\$|__MACOSX\/)/.test(path);

async function below(entry: FileSystemEntry): Promise<Given[]> {
  if (entry.isFile) {
    const blob = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.replace(/^\//, ""), blob }];
  }
  const [reader, found] = [(entry as FileSystemDirectoryEntry).createReader(), [] as Given[]];
  // A reader gives at most a hundred entries at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return found;
    found.push(...(await Promise.all(entries.map(below))).flat());
  }
}

/** Calls `receive` with whatever is dropped on the page or chosen. */
export function listenForFiles(receive: (files: Given[]) => void, fail: (error: unknown) => void): void {
  const take = (files: Given[]) =>
    receive(files.filter((file) => !isHidden(file)).sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true })));
  const listen = (input: HTMLInputElement) => {
    input.addEventListener("change", () => {
      take([...(input.files ?? [])].map((blob) => ({ path: blob.webkitRelativePath || blob.name, blob })));
      input.value = "";
    });
    return input;
  };
  const [files, folder] = [listen(byId("chosen")), listen(element("input", { type: "file", webkitdirectory: "" }))];
  byId("choose").addEventListener("click", () => files.click());
  byId("choose-folder").addEventListener("click", () => folder.click());

  for (const name of ["dragover", "dragleave", "drop"] as const) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", name === "dragover");
      if (name !== "drop") return;
      const dropped = [...event.dataTransfer.items].map((item) => {
        const [entry, blob] = [item.webkitGetAsEntry(), item.getAsFile()];
        return entry?.isDirectory ? below(entry) : blob ? [{ path: blob.name, blob }] : [];
      });
      Promise.all(dropped).then((found) => take(found.flat()), fail);
    });
  }
}

export function showFiles(items: Item[], change: (item: Item, role: Role) => void, remove: (item: Item) => void): void {
  const row = (item: Item) => {
    const roles = /\.toml(\.txt)?$/i.test(item.path) ? ROLES.map(([role, words]) => [role, role === "data" ? "Study file" : words] as const) : ROLES;
    const role = offer(element("select", { "aria-label": `What ${item.path} holds` }), roles, item.role);
    role.addEventListener("change", () => change(item, role.value as Role));
    return element("li", {}, element("span", {}, item.path), role, button("Remove", () => remove(item), { "aria-label": `Remove ${item.path}` }));
  };
  byId("files").replaceChildren(...items.map(row));
}
